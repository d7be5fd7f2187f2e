import type { RowProblem } from '../frame/types.ts';
import type { Model, Prediction, Scores } from './types.ts';

/** Names in a prediction that a kept field may not take. */
export const PREDICTION_FIELDS: readonly string[] = ['prediction', 'probability', 'skipped'];

export function describeProblem({ column, message }: RowProblem): string {
  return column === undefined ? message : `${column}: ${message}`;
}

function keptFields(keep: readonly string[], record: unknown): Record<string, unknown> {
  if (typeof record !== 'object' || record === null) return {};
  const present = keep.filter((name) => Object.hasOwn(record, name));
  return Object.fromEntries(present.map((name) => [name, (record as Record<string, unknown>)[name]]));
}

/** One answer per row. A row with a problem comes back as skipped; `records` supply the kept fields they hold. */
export function toPredictions(model: Model, scores: Scores, records?: readonly unknown[]): Prediction[] {
  const classes = model.output.task === 'classification' ? model.output.classes : undefined;
  const width = classes?.length ?? 0;
  const predictions: Prediction[] = [];
  let nextProblem = 0;
  for (let row = 0; row < scores.rows; row++) {
    const value = scores.prediction[row];
    let answer: Prediction;
    if (Number.isNaN(value)) {
      answer = { prediction: null, skipped: describeProblem(scores.problems[nextProblem++]) };
    } else if (classes && scores.probability) {
      const probability: number[] = [];
      for (let at = 0; at < width; at++) probability.push(scores.probability[row * width + at]);
      answer = { prediction: classes[value], probability };
    } else {
      answer = { prediction: classes ? classes[value] : value };
    }
    predictions.push(
      records && model.keep.length > 0 ? { ...keptFields(model.keep, records[row]), ...answer } : answer,
    );
  }
  return predictions;
}
