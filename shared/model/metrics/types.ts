import type { Scalar } from '../frame/types.ts';

/**
 * Spark's names where it has them, and the last four are for regression. The areas, `precision`, `recall` and
 * `positiveF1` need two classes and describe the positive one. `f1` is weighted over all classes, as in Spark.
 */
export const METRIC_NAMES = [
  'areaUnderROC',
  'areaUnderPR',
  'logLoss',
  'accuracy',
  'precision',
  'recall',
  'positiveF1',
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
  return metric === 'rmse' || metric === 'mse' || metric === 'mae' || metric === 'logLoss';
}

export function taskOfMetric(metric: MetricName): Target['task'] {
  return METRIC_NAMES.indexOf(metric) >= METRIC_NAMES.indexOf('rmse') ? 'regression' : 'classification';
}

export function needsTwoClasses(metric: MetricName): boolean {
  return metric.startsWith('area') || metric === 'precision' || metric === 'recall' || metric === 'positiveF1';
}

/** What each kind of mistake costs, in any one unit. */
export interface Costs {
  falsePositive: number;
  falseNegative: number;
}

export interface ClassificationTarget {
  task: 'classification';
  classes: readonly Scalar[];
  /** One of two classes. By default the second. */
  positive?: Scalar;
  costs?: Costs;
}

/** What is being predicted. A model's `output` is one. */
export type Target = ClassificationTarget | { task: 'regression' };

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

/** One class against all others. A ratio with nothing to divide by is 0, as in Spark and scikit-learn. */
export interface ClassMetrics {
  class: Scalar;
  precision: number;
  recall: number;
  f1: number;
  /** The rows that truly are of this class, or their total weight. */
  support: number;
}

/** The outcome of calling a row positive when its probability is at least `threshold`. Counts are weighted. */
export interface ThresholdMetrics {
  threshold: number;
  precision: number;
  recall: number;
  f1: number;
  truePositives: number;
  falsePositives: number;
  falseNegatives: number;
  trueNegatives: number;
  /** The mean per row, where costs were stated. */
  cost?: number;
}

export interface Thresholds {
  /** From 0.05 to 0.95. */
  table: ThresholdMetrics[];
  /** The best of all possible thresholds, not only of the table's. */
  bestF1: ThresholdMetrics;
  leastCost?: ThresholdMetrics;
  costs?: Costs;
}

/** The rows whose probability fell in one tenth of the range. */
export interface CalibrationBin {
  /** Their mean probability: of the positive class, or among more than two classes of the predicted one. */
  predicted: number;
  /** The share of them that were of that class. */
  observed: number;
  rows: number;
}

export interface Evaluation {
  /** Rows that had both a label and a prediction. */
  rows: number;
  metrics: Metrics;
  /** Weighted counts as `[actual][predicted]`. It has a last, extra row if some labels were not among the classes. */
  confusion?: number[][];
  /** Thinned for drawing; the areas are computed from every point. */
  curves?: Curves;
  perClass?: ClassMetrics[];
  thresholds?: Thresholds;
  /** Without the empty bins. */
  calibration?: CalibrationBin[];
}

/** Takes outcomes in any number of batches. */
export interface Evaluator {
  add(outcomes: Outcomes): void;
  result(): Evaluation;
}
