import type { Progress } from '../../shared/base/progress.ts';
import type { Bundle } from '../../shared/model/bundle/types.ts';
import type { Scalar } from '../../shared/model/frame/types.ts';
import type { Metrics, Outcomes } from '../../shared/model/metrics/index.ts';
import type { ReadSettings, RejectedRow, Source } from '../../shared/table/index.ts';

export type OutputFormat = 'csv' | 'tsv' | 'parquet' | 'jsonl';

/** What `Catalog.load` gives. */
export interface BatchModel {
  /** `name@3`. */
  model: string;
  bundle: Bundle;
}

export interface BatchOptions {
  /** All score the same pass over the data. */
  models: readonly BatchModel[];
  /** A file, folder, glob or blob URL; or files already listed, such as one shard from `splitSource`. */
  input: string | Source;
  /** A path or blob URL, replaced whole; or a function that takes JSON Lines as they are made. */
  out: string | ((lines: Uint8Array) => Promise<void>);
  /** By default, what the extension of `out` says. */
  format?: OutputFormat;
  /** Where rejected rows go as JSON Lines, or a function that takes each. By default, beside an `out` that is a path. */
  rejected?: string | ((row: RejectedRow) => void);
  /** Runs the models' `prepare` SQL first. It sees all of `input` at once, and nothing of other shards. */
  prepare?: boolean;
  /** Input columns to write beside the predictions, after the models' own `keep`. */
  carry?: readonly string[] | 'all';
  /** A column or expression to measure against, in place of each model's own label. */
  label?: string;
  /** Adds each field's contribution to every prediction. */
  explain?: boolean;
  /** Outranks what the models were trained with. Any share of rows short of all may be rejected, unless this limits it. */
  data?: ReadSettings;
  /** Set when `input` is one shard: any share of it may be rejected, and each model's labelled rows are handed on. */
  shard?: { outcomes(model: number, outcomes: Outcomes): void };
  threads?: number;
  memoryLimit?: string | number;
  progress?: Progress;
  signal?: AbortSignal;
}

export interface ModelSummary {
  model: string;
  manifest: string;
  classes?: Scalar[];
  /** The one of two classes that precision, recall and their area describe. */
  positive?: Scalar;
  /** Rows in the output that this model drops, each with its reason. */
  skipped: number;
  /** Rows with a category that training did not see, by column. */
  unseen: { column: string; count: number; example: Scalar }[];
  /** Rows that had both a label and a prediction, and the metrics over them. Absent without labels. */
  labelled?: number;
  metrics?: Metrics;
  /** Labelled rows whose label is none of the classes, if there are any. They count as wrong. */
  unknownLabels?: number;
}

/** With one model, `model`, `manifest` and `metrics` repeat its entry in `models`. */
export interface BatchSummary extends Partial<Pick<ModelSummary, 'model' | 'manifest' | 'metrics'>> {
  models: ModelSummary[];
  input: { location: string; files: number; bytes: number; fingerprint: string };
  /**
   * `in` is always `out` plus `rejected`. It equals `read`, the rows in the files, unless `prepare` ran: then it is the
   * rows that `prepare` gave plus the raw ones that were broken.
   */
  rows: { read: number; in: number; out: number; rejected: number };
  /** Where the output, the rejected rows (if there are any) and this summary were written. */
  output?: string;
  rejected?: string;
  summary?: string;
  notes: string[];
  seconds: number;
}
