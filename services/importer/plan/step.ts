import type { Scalar } from '../../../shared/model/frame/types.ts';
import type { Builder } from './builder.ts';

/** What a model's stage leaves for the bundle. */
export interface Predictor {
  source: 'spark-ml' | 'spark-mllib';
  algorithm: string;
  prediction: string;
  /** Absent for regression. */
  classes?: number;
  probability?: string;
}

export interface Footprint {
  reads: string[];
  writes: string[];
  /** It drops rows, or does something unknown, so it matters whatever it writes. */
  always?: boolean;
}

/** One piece of a saved pipeline. Nothing of it beyond its metadata is read unless the prediction needs it. */
export interface Step {
  /** The stage's folder and class, for messages. */
  source: string;
  /** The bundle part its stages go to; absent if they belong with the next step. */
  part?: string;
  /** May depend on which columns are `wanted` after it. */
  footprint(wanted: ReadonlySet<string>): Footprint | Promise<Footprint>;
  /** Adds its stages; throws Unsupported for what cannot be reproduced. */
  translate(builder: Builder, wanted: ReadonlySet<string>): unknown;
  /** Set on models, which also leave a `predictor` with the builder. */
  model?: { outputs: string[]; prediction: string; label?: string };
  /** Set on steps that turn labels into the index `column`, or that index back into labels. */
  labelling?: { direction: 'to-index' | 'to-label'; column: string; labels(): Promise<Scalar[] | undefined> };
  /** Why it cannot be translated, where its metadata alone shows that. */
  refusal?: string;
}
