import type { Field, FieldType } from '../../../shared/model/frame/types.ts';
import type { Metrics } from '../../../shared/model/metrics/index.ts';
import type { RejectedRows, RunReport, Tuning } from '../../../shared/model/metrics/run-report.ts';
import type { ReadSettings } from '../../../shared/table/index.ts';
import type { FeatureKind } from '../plan/terms.ts';

/** What goes to the driver as job.json. driver/job.py has the same shapes, and explains them. */
export interface SparkJob {
  sharedWorkspace: boolean;
  keepPrepared: boolean;
  data: JobData;
  where: string | null;
  prepare: string | null;
  prepared: Field[];
  inputs: Field[];
  placeholders: (string | number)[][];
  derive: { name: string; sql: string; type: FieldType | null }[];
  label: JobValue;
  weight: JobValue | null;
  baselines: JobValue[];
  sample: number;
  seed: number;
  split: {
    test: number;
    at: string | number | null;
    cuts: Record<string, number>;
    time: JobValue | null;
    by: JobValue[];
  };
  features: JobFeature[];
  terms: { name: string; aliases: string[]; dropLast: boolean }[];
  numFeatures: number;
  keepInvalid: boolean;
  classifies: boolean;
  model: Record<string, unknown>;
  tune: { folds: number; metric: string | null; candidates: Record<string, unknown>[] } | null;
}

export interface JobData {
  format: 'csv' | 'json' | 'parquet';
  groups: FileGroup[];
  columns: RawColumn[];
  partitions: string[];
  settings: ReadSettings;
  missingSpellings: string[];
  maxRejected: number;
  writtenByDuckdb: boolean;
}

export interface FileGroup {
  paths: string[];
  encoding: string;
  delimiter: string;
  quote: string;
  names: string[];
  preamble: string[];
  header: string | null;
  units: string[] | null;
  totals: string[] | null;
  multiline: boolean;
}

export interface RawColumn extends Field {
  declared: boolean;
  numeric: boolean;
  used: boolean;
}

export interface JobValue {
  setting: string;
  sql: string;
  text: string;
}

export interface JobFeature {
  column: string;
  kind: FeatureKind;
  alias: string;
  scaled: boolean;
}

/** A regressor's metrics, or a classifier's rows with like ones merged. `score` is the second class's probability. */
export type Tally =
  | { metrics: Metrics }
  | { groups: [label: number, prediction: number, score: number, weight: number][]; logLoss?: number | null };

export interface Fitted {
  labelType: FieldType | 'decimal';
  timeType: FieldType | 'decimal' | null;
  /** Ascending, as a column stores them. */
  classes: (string | number)[];
  rows: { train: number; test: number; unscored: number };
  train: Tally;
  test: Tally | null;
  /** The naive one first. */
  baselines: Tally[];
  importance: RunReport['importance'];
  /** For each input, those of its placeholders that the rows hold, and a value with spaces around it if any has. */
  oddValues: (string | number)[][];
}

/** What comes back as result.json: as much as was known when the driver ended. */
export interface JobResult {
  sparkVersion: string;
  applicationId: string;
  timings: Record<string, number>;
  warnings: string[];
  read?: number;
  broken?: RejectedRows;
  prepared?: number;
  unlabelled?: number;
  unusable?: RejectedRows;
  tuning?: Omit<Tuning, 'search'>;
  /** Set where a column's categories needed more bins than the pipeline gives. */
  maxBins?: number;
  fitted?: Fitted;
  /** Columns to which later rows give another type than the job has. Nothing was fitted. */
  retype?: Record<string, FieldType>;
  error?: { code: string; message: string };
}
