import type { InputSpelling } from '../frame/spelling.ts';
import type { Field, Frame, RowProblem, Scalar, Warning } from '../frame/types.ts';

/** Names the columns that hold the answer. A classifier's `prediction` column is an index into `classes`. */
export type ModelOutput =
  | { task: 'classification'; classes: Scalar[]; prediction: string; probability?: string }
  | { task: 'regression'; prediction: string };

/** Rows that held a category the model was not trained on, with the first of them as an example. */
export interface UnseenCategory {
  column: string;
  count: number;
  row: number;
  value: Scalar;
}

export interface Scores {
  rows: number;
  /** A class index or a regression value per row; NaN exactly where the row has a problem. */
  prediction: Float64Array;
  /** One number per class, row after row. Absent for regression and for classifiers without probabilities. */
  probability?: Float64Array;
  /** At most one per row, in row order. */
  problems: RowProblem[];
  unseen: UnseenCategory[];
  /** About how the records' values were read. */
  warnings?: Warning[];
}

/** Hears of each problem as it is found, and may throw to end the run there. */
export type ProblemListener = (problem: RowProblem) => void;

/** Scores the first `rows` rows of the bound columns. */
export type BoundModel = (rows: number, known?: readonly RowProblem[]) => Scores;

/** A compiled pipeline: the one way to score. It owns its buffers, so each thread compiles its own. */
export interface Model {
  readonly inputs: readonly Field[];
  /** How each input's values are read, by its name. */
  readonly spellings: ReadonlyMap<string, InputSpelling>;
  readonly keep: readonly string[];
  readonly output: ModelOutput;
  /**
   * Binds columns by name; throws if one is absent or cannot be converted. Bad rows never throw: they are in `problems`,
   * along with `known` ones, which are rows that the caller already failed to read.
   */
  score(frame: Frame, known?: readonly RowProblem[]): Scores;
  /** Finds the columns once, for a caller that refills them: for one row, the lookups are a large share of the work. */
  bind(columns: Frame['columns'], onProblem?: ProblemListener): BoundModel;
}

/** What an explanation's numbers are in. `logit` is one class's input to a softmax, and `margin` any other raw score. */
export type Scale = 'prediction' | 'probability' | 'log-odds' | 'logit' | 'log' | 'margin';

/** Base plus contributions is the model's raw output: for the second of two classes, or the predicted one of more. */
export interface Explanation {
  scale: Scale;
  base: number;
  contributions: Record<string, number>;
}

/** One row's answer, as `/score` and `predict` give it, beside any kept fields. */
export interface Prediction {
  prediction: Scalar | null;
  probability?: number[];
  skipped?: string;
  explanation?: Explanation;
  [kept: string]: unknown;
}
