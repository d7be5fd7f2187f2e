import type { Scalar } from '../frame/types.ts';
import type { Curves, MetricName, Metrics } from './types.ts';

/** A way to predict without the model, measured on the same rows. */
export interface Baseline {
  /** `majority class`, `mean`, or a name from the pipeline file's `baselines`. */
  name: string;
  metrics: Metrics;
}

export interface Residuals {
  /** An even sample of at most 2,000 rows. */
  points: { actual: number; predicted: number }[];
  /** Of actual minus predicted, over every row. The outer bins also hold whatever lies beyond them. */
  histogram: { from: number; to: number; count: number }[];
}

export interface Trial {
  /** The settings that were varied. */
  parameters: Record<string, unknown>;
  /** The tuning metric on each fold's held-out rows. */
  folds: number[];
  mean: number;
  seconds: number;
}

export interface Tuning {
  metric: MetricName;
  search: 'grid' | 'random';
  /** Each fold is tested on the period after the one it was trained on. */
  forwardInTime: boolean;
  trials: Trial[];
  /** Position in `trials` of the one that was refitted and registered. */
  best: number;
}

export interface RejectedRows {
  count: number;
  /** The first few. `text` is the row as it stood in the file. */
  examples: { file?: string; line?: number; column?: string; reason: string; text?: string }[];
}

/** What `run report` draws, beside the run's own record. Plain JSON of bounded size, with no NaN. */
export interface RunReport {
  task: 'classification' | 'regression';
  label: string;
  classes?: Scalar[];
  /** The rows behind the baselines, curves, confusion matrix and residuals: `train` only when none were held out. */
  evaluatedOn: 'train' | 'test';
  metrics: { train: Metrics; test?: Metrics };
  /** The naive one first. */
  baselines: Baseline[];
  curves?: Curves;
  /** Weighted counts as `[actual][predicted]`; an extra last row counts labels that training never saw. */
  confusion?: number[][];
  residuals?: Residuals;
  /** By the pipeline file's feature names, largest first, summing to 1. */
  importance: { feature: string; importance: number }[];
  tuning?: Tuning;
  rejected: RejectedRows;
}
