import type { MetricName } from '../../../shared/model/metrics/index.ts';
import type { DataSettings } from '../../../shared/table/settings.ts';
import type { ModelSpec } from '../learners/index.ts';

export interface FeatureSettings {
  numeric?: string[];
  categorical?: string[];
  text?: string[];
  formula?: string;
  /** Every numeric feature, or the listed ones. */
  scale?: boolean | string[];
  numFeatures?: number;
  handleInvalid?: 'keep' | 'error';
}

export interface SplitSettings {
  test?: number;
  seed?: number;
  by?: string[];
  time?: string;
  at?: string | number;
}

export interface Range {
  min: number;
  max: number;
  log?: boolean;
}

export interface TuneSettings {
  folds?: number;
  metric?: MetricName;
  grid?: Record<string, unknown[]>;
  random?: Record<string, unknown[] | Range>;
  trials?: number;
}

/** A pipeline that has passed `checkPipeline`. It is plain JSON, and itself a valid pipeline file. */
export interface Pipeline {
  name: string;
  description?: string;
  data: DataSettings;
  where?: string;
  prepare?: string;
  /** A share below 1, or a number of rows. */
  sample?: number;
  derive?: Record<string, string>;
  /** Absent exactly when there is a formula. */
  label?: string;
  weight?: string;
  baselines?: Record<string, string>;
  features: FeatureSettings;
  model: ModelSpec & Record<string, unknown>;
  split?: SplitSettings;
  tune?: TuneSettings;
  keep?: string[];
}

export const DEFAULTS = { test: 0.2, seed: 0, folds: 3, trials: 10, numFeatures: 2 ** 18 };

export function seedOf(pipeline: Pipeline): number {
  return pipeline.split?.seed ?? DEFAULTS.seed;
}
