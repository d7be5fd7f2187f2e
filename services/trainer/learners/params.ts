export const MODEL_TYPES = [
  'boosted-trees',
  'logistic-regression',
  'linear-regression',
  'random-forest-classifier',
  'random-forest-regressor',
  'gbt-classifier',
  'gbt-regressor',
] as const;

export type ModelType = (typeof MODEL_TYPES)[number];

export interface LinearParams {
  regParam: number;
  elasticNetParam: number;
  maxIter: number;
  tol: number;
  fitIntercept: boolean;
  standardization: boolean;
}

export interface LogisticRegression extends LinearParams {
  type: 'logistic-regression';
  family: 'auto' | 'binomial' | 'multinomial';
  threshold: number;
  thresholds?: number[];
}

export interface LinearRegression extends LinearParams {
  type: 'linear-regression';
  solver: 'auto' | 'normal' | 'l-bfgs';
}

export type Impurity = 'gini' | 'entropy' | 'variance';

export interface TreeParams {
  maxDepth: number;
  maxBins: number;
  minInstancesPerNode: number;
  minWeightFractionPerNode: number;
  minInfoGain: number;
  impurity: Impurity;
  subsamplingRate: number;
  featureSubsetStrategy: string | number;
  seed?: number;
  /** Classifiers only. */
  thresholds?: number[];
}

export interface RandomForest extends TreeParams {
  type: 'random-forest-classifier' | 'random-forest-regressor';
  numTrees: number;
  bootstrap: boolean;
}

export type Loss = 'logistic' | 'squared' | 'absolute';

export interface Gbt extends TreeParams {
  type: 'gbt-classifier' | 'gbt-regressor';
  maxIter: number;
  stepSize: number;
  lossType: Loss;
  validationFraction: number;
  validationTol: number;
}

/** How each tree of `boosted-trees` is grown. schemas.ts describes the settings. */
export interface Growth {
  maxLeaves: number;
  maxDepth: number;
  minLeafRows: number;
  l2: number;
  rowSample: number;
  columnSample: number;
  nodeColumnSample: number;
  treeBins: number;
  splitNoise: number;
  symmetric: boolean;
  targetEncodeFrom: number;
  randomThresholds: boolean;
}

export type RegressionLoss = 'squared' | 'absolute' | 'quantile' | 'poisson';

/** What is left out is chosen from the data. */
export interface BoostedTrees extends Partial<Growth> {
  type: 'boosted-trees';
  loss?: RegressionLoss;
  quantile?: number;
  trees?: number;
  learningRate?: number;
  maxBins: number;
  monotone?: Record<string, 'increasing' | 'decreasing'>;
  seed?: number;
  thresholds?: number[];
}

/** A model with every default filled in. */
export type ModelParams = BoostedTrees | LogisticRegression | LinearRegression | RandomForest | Gbt;

/** The `model` section of a pipeline file, once it has passed its type's schema. */
export interface ModelSpec {
  type: ModelType;
}

/** Undefined for a type that does either. */
export function taskOf(type: ModelType): 'classification' | 'regression' | undefined {
  if (type === 'boosted-trees') return undefined;
  return type === 'logistic-regression' || type.endsWith('-classifier') ? 'classification' : 'regression';
}

export function isLinear(type: ModelType): boolean {
  return type === 'logistic-regression' || type === 'linear-regression';
}
