import { invalid, quoteValue } from '../../base/errors.ts';
import type { Scalar, Warning } from '../frame/types.ts';
import { toPredictions } from './predictions.ts';
import type { Model, Prediction, Scores } from './types.ts';

/** What the reader warned of, and one warning per column that held unseen categories; undefined when there are none. */
export function warningsOf({ unseen, warnings }: Scores): Warning[] | undefined {
  if (unseen.length === 0) return warnings;
  const ofCategories = unseen.map(({ row, column, value, count }) => {
    const others = count > 1 ? ` ${count} rows have such a category.` : '';
    return {
      row,
      column,
      message: `${quoteValue(value)} is a category of ${column} that the model was not trained on.${others}`,
    };
  });
  return [...(warnings ?? []), ...ofCategories];
}

/** What `/score` and the library answer. */
export interface ScoreResult {
  model: string;
  classes?: Scalar[];
  predictions: Prediction[];
  warnings?: Warning[];
}

/** What `/score` and the library take: an array of records, or one. */
export function asRecords(body: unknown): readonly unknown[] {
  if (Array.isArray(body)) return body;
  if (typeof body === 'object' && body !== null) return [body];
  throw invalid('invalid_input', `The body is ${quoteValue(body)}; send an array of records, or one record.`);
}

export function scoreResult(name: string, model: Model, scores: Scores, records: readonly unknown[]): ScoreResult {
  return {
    model: name,
    classes: model.output.task === 'classification' ? model.output.classes : undefined,
    predictions: toPredictions(model, scores, records),
    warnings: warningsOf(scores),
  };
}
