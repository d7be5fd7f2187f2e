import type { InvalidHandling } from '../execution/stage.ts';
import type { Ensemble } from '../trees/tree.ts';

interface OneToOne {
  input: string;
  output: string;
}

/** Replaces null and NaN with `value`, or fails the row when there is none. */
export interface ImputerStage extends OneToOne {
  type: 'imputer';
  value?: number;
  /** Replaced in place of NaN, which then passes through. */
  missingValue?: number;
}

/**
 * A value's position in `labels`: strings for a string column, otherwise the column's stored numbers. Under `keep`,
 * unseen and missing values get index `labels.length`.
 */
export interface IndexerStage extends OneToOne {
  type: 'indexer';
  labels: string[] | number[];
  invalid: InvalidHandling;
}

/**
 * One-hot encodes an index below `categories` into `width` positions; an index of `width` or more is all zeros. Under
 * `keep`, any other value counts as index `categories`.
 */
export interface EncoderStage extends OneToOne {
  type: 'encoder';
  categories: number;
  width: number;
  invalid: 'error' | 'keep';
}

/** Joins numbers and vectors. A null or NaN number is invalid; `keep` passes it on as NaN. */
export interface AssemblerStage {
  type: 'assembler';
  inputs: string[];
  output: string;
  invalid: InvalidHandling;
  /** Only null is invalid, as in Spark before 2.4. */
  allowNaN?: boolean;
}

/** (x − mean) × factor for each position of a vector. */
export interface ScalerStage extends OneToOne {
  type: 'scaler';
  mean?: number[];
  factor: number[];
}

/** Spark's Tokenizer: lower-cases, then splits at each ASCII white-space character. */
export interface TokenizerStage extends OneToOne {
  type: 'tokenizer';
  /** `keep` gives a null no tokens. */
  invalid: 'error' | 'keep';
}

/** Spark's HashingTF. `murmur3-legacy` is the hash of Spark 2 and spark.mllib. */
export interface HashingStage extends OneToOne {
  type: 'hashing';
  size: number;
  binary: boolean;
  hash: 'murmur3' | 'murmur3-legacy';
}

/** A vector of margins, one per row of `weights`. Weights that are left out are zero; `indices` ascend. */
export interface LinearStage extends OneToOne {
  type: 'linear';
  features: number;
  weights: { indices: number[]; values: number[]; intercept: number }[];
}

/** A vector of an ensemble's sums. */
export interface TreesStage extends OneToOne {
  type: 'trees';
  ensemble: Ensemble;
  /** Each one-hot block of the input counts as one feature, whose value is the category index. */
  nativeCategories?: boolean;
}

/**
 * Turns a vector of margins m, first multiplied by `scale` and divided by `divisor`, into another vector.
 * `logistic` makes [1 − p, p] of one margin; `sigmoid` and `exp` work on each element; `normalize` divides by the sum.
 */
export interface LinkStage extends OneToOne {
  type: 'link';
  function: 'identity' | 'logistic' | 'sigmoid' | 'exp' | 'softmax' | 'normalize';
  scale?: number;
  divisor?: number;
}

/**
 * A class index. With `cut`, the input is one number and the class is 1 above the cut. Otherwise it is the first
 * largest element, after dividing each by its entry of `thresholds`.
 */
export interface DecisionStage extends OneToOne {
  type: 'decision';
  cut?: number;
  thresholds?: number[];
}
