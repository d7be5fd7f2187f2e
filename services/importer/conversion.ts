import type { BundleDraft } from '../../shared/model/bundle/types.ts';
import type { Field, Scalar } from '../../shared/model/frame/types.ts';
import type { Sample } from './sample.ts';

/** What the user knows that a saved model does not record. */
export interface ConversionSettings {
  /** Names for the elements of the model's vector input, which callers then send as fields. */
  columns?: string[];
  /** Types that replace the inferred ones. */
  inputs?: Field[];
  /** A label for each class, in the model's order. */
  classes?: Scalar[];
  /** For a booster: each categorical feature's values, in the order of their codes. */
  categories?: Record<string, Scalar[]>;
  /** For XGBoost: the number that stood for a missing value in training, or NaN if none did. */
  missing?: number;
  /** For XGBoost after early stopping: which rounds the predictions were made with. */
  rounds?: 'best' | 'all';
  /** For LightGBM: the type of the numbers that it was given to predict. */
  precision?: 'float32' | 'float64';
  /** Training data, from which a booster's `categories` and `missing` are taken where they are not stated. */
  sample?: Sample;
}

export interface Conversion {
  /** Its `info.warnings` holds what was assumed. */
  draft: BundleDraft;
  /** What was assumed or left out that users should hear of, as sentences. */
  notes: string[];
  /** How far the original's own rounding may take it from the import, if that is more than float64 does. */
  tolerance?: number;
  /** The libraries of the boosters in a pipeline, whose options then apply. */
  boosters?: string[];
}

/** Float32 is good for about seven digits, less what additions lose. */
export const FLOAT32_TOLERANCE = 1e-5;

export interface Remarks {
  /** Said once, at import. */
  notes: string[];
  /** Assumptions that would make predictions wrong if they were false. Each names the option that settles it. */
  warnings: string[];
  tolerance?: number;
  boosters?: string[];
}

/** Keeps the warnings in the bundle, so that whoever serves or calls the model can see them too. */
export function conversionOf(draft: BundleDraft, remarks: Remarks): Conversion {
  const warnings = [...new Set(remarks.warnings)];
  return {
    draft: warnings.length > 0 ? { ...draft, info: { ...draft.info, warnings } } : draft,
    notes: [...new Set([...remarks.notes, ...warnings])],
    tolerance: remarks.tolerance,
    boosters: remarks.boosters,
  };
}
