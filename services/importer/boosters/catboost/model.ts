/** A CatBoost model as both of its formats hold it. Features are numbered within their kind, and `position` among all. */
export interface CatboostModel {
  /** Its metadata: `params`, `class_params` and others, as JSON text or already parsed. */
  info: ReadonlyMap<string, unknown>;
  numeric: NumericFeature[];
  categorical: Feature[];
  /** The names of its text and embedding features. */
  unsupported: string[];
  /** The categories that splits test for one by one, as hashes. */
  oneHot: { index: number; values: number[] }[];
  statistics: Statistic[];
  outputs: number;
  /** Splits are numbered through every numeric border, then every one-hot value, then every statistic's border. */
  trees: (SymmetricTree | FreeTree)[];
  scale: number;
  bias: number[];
}

export interface Feature {
  index: number;
  position: number;
  name: string;
}

export interface NumericFeature extends Feature {
  borders: number[];
  /** Whether NaN is above every border. Otherwise it is below them all. */
  missingAbove: boolean;
}

/** One split a level, the first being the lowest bit of a leaf's number. Each leaf has a value for each output. */
export interface SymmetricTree {
  splits: number[];
  leaves: number[];
  /** Each leaf's training weight, where the file has them. */
  weights?: number[];
}

/** The root first. A split goes right when its test holds. */
export interface FreeTree {
  nodes: ({ split: number; left: number; right: number } | { value: number[]; cover?: number })[];
}

export const STATISTIC_KINDS = [
  'Borders',
  'Buckets',
  'BinarizedTargetMeanValue',
  'FloatTargetMeanValue',
  'Counter',
  'FeatureFreq',
] as const;

/** What training counted for each value of a categorical feature, or of a combination of features. */
export interface CountTable {
  kind: (typeof STATISTIC_KINDS)[number];
  categorical: number[];
  numeric: { index: number; border: number }[];
  oneHot: { index: number; value: number }[];
  keys: bigint[];
  /** For each key: a count for each class of the target; or a sum and a count; or one count. */
  counts: number[][];
  /** What the one count is a share of. */
  denominator: number;
}

/** A number made from a table's counts, which CatBoost calls a CTR. */
export interface Statistic {
  table: CountTable;
  targetClass: number;
  prior: [numerator: number, denominator: number];
  shift: number;
  scale: number;
  borders: number[];
}

/** Marks an unused slot of a table. */
export const NO_KEY = 2n ** 64n - 1n;
