/** Spark's names. The last four are for regression; the areas need two classes and probabilities. */
export const METRIC_NAMES = [
  'areaUnderROC',
  'areaUnderPR',
  'accuracy',
  'weightedPrecision',
  'weightedRecall',
  'f1',
  'rmse',
  'mse',
  'mae',
  'r2',
] as const;

export type MetricName = (typeof METRIC_NAMES)[number];

/** A metric that the rows leave undefined, such as the area under ROC of one class, is absent: never NaN. */
export type Metrics = Partial<Record<MetricName, number>>;

export function smallerIsBetter(metric: MetricName): boolean {
  return metric === 'rmse' || metric === 'mse' || metric === 'mae';
}

/** Predictions beside the truth. Rows whose label or prediction is NaN are left out. */
export interface Outcomes {
  rows: number;
  /** A value, or a class index. The index one past the last class stands for any class the model does not know. */
  label: Float64Array;
  prediction: Float64Array;
  /** One number per class, row after row. */
  probability?: Float64Array;
  weight?: Float64Array;
}

export type Point = [x: number, y: number];

export interface Curves {
  /** False positive rate against true positive rate, from (0, 0) to (1, 1). */
  roc: Point[];
  /** Recall against precision. */
  precisionRecall: Point[];
}

export interface Evaluation {
  /** Rows that had both a label and a prediction. */
  rows: number;
  metrics: Metrics;
  /** Weighted counts as `[actual][predicted]`. It has a last, extra row if some labels were not among the classes. */
  confusion?: number[][];
  /** Thinned for drawing; the areas are computed from every point. */
  curves?: Curves;
}

/** Takes outcomes in any number of batches. */
export interface Evaluator {
  add(outcomes: Outcomes): void;
  result(): Evaluation;
}
