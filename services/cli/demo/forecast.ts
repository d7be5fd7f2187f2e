import { ForesailError } from '../../../shared/base/errors.ts';
import type { Scalar } from '../../../shared/model/frame/types.ts';
import type { Prediction } from '../../../shared/model/pipeline/types.ts';
import { formatTable } from '../output.ts';

export interface Forecast {
  /** The status of the same request without the key. */
  statusWithoutKey: number;
  classes: Scalar[];
  predictions: Prediction[];
}

/** Throws unless the scorer answers, or with no key, refuses. */
export async function postRecords(
  url: string,
  records: readonly object[],
  key?: string,
): Promise<{ status: number; text: string }> {
  const response = await fetch(`${url}/score`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) },
    body: JSON.stringify(records),
  });
  const [status, text, expected] = [response.status, await response.text(), key ? 200 : 401];
  if (status === expected) return { status, text };
  throw new ForesailError('unavailable', 'demo_failed', `The scorer answered ${status}, not ${expected}: ${text}`);
}

/** Asks a live scorer twice, as any client would: without the key, then with it. */
export async function requestForecast(url: string, key: string, records: readonly object[]): Promise<Forecast> {
  const refusal = await postRecords(url, records);
  const { classes, predictions } = JSON.parse((await postRecords(url, records, key)).text) as Forecast;
  return { statusWithoutKey: refusal.status, classes, predictions };
}

/** A line per hour of the day and a column per day, each with the predicted class and its probability. */
export function formatForecast({ classes, predictions }: Forecast): string {
  const cells = new Map<string, string>();
  for (const { hourStart, prediction, probability = [] } of predictions) {
    const chance = Math.round(100 * probability[classes.indexOf(prediction as Scalar)]);
    cells.set(
      String(hourStart).slice(0, 13).replace('T', ' '),
      `${String(prediction).padEnd(6)} ${`${chance}%`.padStart(4)}`,
    );
  }
  const days = [...new Set([...cells.keys()].map((time) => time.slice(0, 10)))];
  const hours = Array.from({ length: 24 }, (_, hour) => String(hour).padStart(2, '0'));
  return formatTable([
    ['', ...days],
    ...hours.map((hour) => [`${hour}:00`, ...days.map((day) => cells.get(`${day} ${hour}`))]),
  ]);
}
