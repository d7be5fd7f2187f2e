import type { BundleDraft } from '../../shared/model/bundle/types.ts';
import type { Field, Scalar } from '../../shared/model/frame/types.ts';

/** What the user knows that a saved model does not record. */
export interface ConversionSettings {
  /** Names for the elements of the model's vector input, which callers then send as fields. */
  columns?: string[];
  /** Types that replace the inferred ones. */
  inputs?: Field[];
  /** A label for each class, in the model's order. */
  classes?: Scalar[];
}

export interface Conversion {
  draft: BundleDraft;
  /** What was assumed or left out that users should hear of, as sentences. */
  notes: string[];
}
