import type { MetricName } from '../../../shared/model/metrics/index.ts';
import type { DataSettings } from '../../../shared/table/settings.ts';
import type { EvaluationSettings, HoldOutSettings } from '../evaluation/settings.ts';
import { type ModelSpec, type ModelType, taskOf as taskOfType } from '../learners/index.ts';

export const TASKS = ['classification', 'regression'] as const;
export type TaskName = (typeof TASKS)[number];

/** With no list and no formula, the features are chosen from the data. */
export interface FeatureSettings {
  numeric?: string[];
  categorical?: string[];
  text?: string[];
  formula?: string;
  /** Columns that must not be chosen. */
  exclude?: string[];
  /** Every numeric feature, or the listed ones. */
  scale?: boolean | string[];
  numFeatures?: number;
  handleInvalid?: 'keep' | 'error';
}

export interface SplitSettings extends HoldOutSettings {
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
export interface Pipeline extends EvaluationSettings {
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
  task?: TaskName;
  weight?: string;
  baselines?: Record<string, string>;
  features: FeatureSettings;
  model: ModelSpec & Record<string, unknown>;
  split?: SplitSettings;
  tune?: TuneSettings;
  keep?: string[];
}

export const DEFAULTS = { test: 0.2, seed: 0, folds: 3, trials: 10, numFeatures: 2 ** 18 };

export const DEFAULT_MODEL: ModelType = 'boosted-trees';

/** The task that the model's type or loss allows, if it allows only one. */
export function taskOfModel(model: Pipeline['model']): TaskName | undefined {
  return taskOfType(model.type) ?? (model.loss === undefined ? undefined : 'regression');
}

/** Undefined only until `completePipeline` has looked at the label. */
export function taskOf(pipeline: Pipeline): TaskName | undefined {
  return pipeline.task ?? taskOfModel(pipeline.model);
}

export function namesFeatures({ numeric, categorical, text, formula }: FeatureSettings): boolean {
  return (numeric ?? categorical ?? text ?? formula) !== undefined;
}

/** `pipeline`, reading its files from where `other` does. */
export function withPathsOf(pipeline: Pipeline, other: Pipeline): Pipeline {
  const testData = other.split?.testData;
  const split = testData === undefined ? pipeline.split : { ...pipeline.split, testData };
  return { ...pipeline, data: { ...pipeline.data, path: other.data.path }, ...(split && { split }) };
}

export function seedOf(pipeline: Pipeline): number {
  return pipeline.split?.seed ?? DEFAULTS.seed;
}
