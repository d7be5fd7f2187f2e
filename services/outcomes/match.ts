import { invalid, quoteValue } from '../../shared/base/errors.ts';
import { didYouMean } from '../../shared/base/suggest.ts';
import { keyOf, parseIsoTime } from '../../shared/catalog/predictions/keys.ts';
import type { LoggedPrediction } from '../../shared/catalog/predictions/layout.ts';
import type { Pair } from './measure.ts';

export interface Matches {
  /** By model, then by key: that model's last answer. */
  pairs: Map<string, Map<string, Pair>>;
  /** By key: the last answer that a caller was given, and which line that is. */
  last: Map<string, Pick<LoggedPrediction, 'time' | 'requestId' | 'row'>>;
  /** Some key that the log holds. */
  example?: unknown[];
  /** Keys that one model scored more than once. */
  repeated: Set<string>;
}

function dayOf({ time, inputs }: LoggedPrediction, field?: string): string {
  if (field === undefined) return time.slice(0, 10);
  const value = inputs[field];
  const ms = typeof value === 'number' ? value : parseIsoTime(String(value));
  if (ms !== undefined && Math.abs(ms) < 8e15) return new Date(ms).toISOString().slice(0, 10);
  throw invalid(
    'invalid_request',
    `The time ${field} is ${quoteValue(value)} in the log, and not ISO 8601 text or epoch milliseconds.`,
  );
}

/** Holds only the answers that have an outcome. Throws if no line has the key's fields at all. */
export async function matchPredictions(
  lines: AsyncIterable<LoggedPrediction>,
  labels: ReadonlyMap<string, string>,
  { key: names, time: timeField }: { key: string[]; time?: string },
): Promise<Matches> {
  const matches: Matches = { pairs: new Map(), last: new Map(), repeated: new Set() };
  const fields = new Set<string>();
  for await (const line of lines) {
    const { model, requestId, row, time, role, prediction, probability } = line;
    const key = keyOf(line.inputs, names);
    if (key === undefined) {
      if (!matches.example) for (const name of Object.keys(line.inputs)) fields.add(name);
      continue;
    }
    matches.example ??= names.map((name) => line.inputs[name]);
    const label = labels.get(key);
    if (label === undefined || prediction === null) continue;
    const ofModel = matches.pairs.get(model) ?? new Map<string, Pair>();
    matches.pairs.set(model, ofModel);
    const earlier = ofModel.get(key);
    // A model that is both canary and shadow answers one request twice.
    if (earlier && (earlier.time !== time || earlier.role === role)) matches.repeated.add(key);
    if (!earlier || earlier.time <= time)
      ofModel.set(key, { time, role, prediction, probability, label, day: dayOf(line, timeField) });
    if (role !== 'shadow' && (matches.last.get(key)?.time ?? '') <= time)
      matches.last.set(key, { time, requestId, row });
  }
  if (matches.example || fields.size === 0) return matches;
  const hint = didYouMean(names.find((name) => !fields.has(name)) ?? '', [...fields]);
  const fix = 'Callers must send it, the model must list it under `keep`, and the log must not leave it out.';
  throw invalid('key_not_logged', `No logged prediction has ${names.map(quoteValue).join(' and ')}.${hint} ${fix}`);
}
