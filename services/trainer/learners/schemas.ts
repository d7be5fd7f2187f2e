import type { ModelParams, ModelSpec, ModelType } from './params.ts';

export interface ParameterSchema {
  description: string;
  default?: string | number | boolean;
  [keyword: string]: unknown;
}

type Parameters = Record<string, ParameterSchema>;

export interface ModelSchema {
  type: 'object';
  description: string;
  properties: Parameters;
  required: ['type'];
  additionalProperties: false;
}

const AT_LEAST_ZERO = { type: 'number', minimum: 0 };
const ZERO_TO_ONE = { type: 'number', minimum: 0, maximum: 1 };
const SHARE = { type: 'number', exclusiveMinimum: 0, maximum: 1 };
const COUNT = { type: 'integer', minimum: 1 };

function choice(description: string, ...values: string[]): ParameterSchema {
  return { description, type: 'string', enum: values, default: values[0] };
}

const THRESHOLDS: ParameterSchema = {
  description: 'One number per class; the prediction is the class with the largest probability / threshold.',
  type: 'array',
  items: AT_LEAST_ZERO,
  minItems: 2,
};

const SEED: ParameterSchema = {
  description: "Seeds the choice of rows and features, in place of the split's seed.",
  type: 'integer',
};

const LINEAR: Parameters = {
  regParam: { description: 'Strength of the penalty on coefficients.', ...AT_LEAST_ZERO, default: 0 },
  elasticNetParam: { description: 'Share of the penalty that is L1; the rest is L2.', ...ZERO_TO_ONE, default: 0 },
  maxIter: { description: 'The most optimizer steps.', type: 'integer', minimum: 0, default: 100 },
  tol: { description: 'Relative change at which the optimizer stops.', ...AT_LEAST_ZERO, default: 1e-6 },
  fitIntercept: { description: 'Whether to fit a constant term.', type: 'boolean', default: true },
  standardization: {
    description: 'Whether the penalty sees features scaled to unit standard deviation.',
    type: 'boolean',
    default: true,
  },
};

const TREE: Parameters = {
  maxDepth: { description: 'The most splits from root to leaf.', type: 'integer', minimum: 0, maximum: 30, default: 5 },
  maxBins: {
    description: 'The most intervals a numeric feature is cut into. Categories are not limited by it.',
    type: 'integer',
    minimum: 2,
    maximum: 65536,
    default: 32,
  },
  minInstancesPerNode: { description: 'The fewest rows on each side of a split.', ...COUNT, default: 1 },
  minWeightFractionPerNode: {
    description: 'The least share of all row weight on each side of a split.',
    ...AT_LEAST_ZERO,
    exclusiveMaximum: 0.5,
    default: 0,
  },
  minInfoGain: { description: 'The least fall in impurity that is worth a split.', ...AT_LEAST_ZERO, default: 0 },
  subsamplingRate: { description: 'Share of the rows that each tree is fitted to.', ...SHARE, default: 1 },
  seed: SEED,
};

function featureSubset(strategy: string): ParameterSchema {
  return {
    description: 'Features tried at each node: auto, all, sqrt, log2, onethird, a count, or a share below 1.',
    anyOf: [
      { type: 'string', pattern: '^(auto|all|sqrt|log2|onethird|[1-9][0-9]*|0?\\.[0-9]*[1-9][0-9]*|1\\.0+)$' },
      { type: 'number', exclusiveMinimum: 0, exclusiveMaximum: 1 },
      COUNT,
    ],
    default: strategy,
  };
}

const VARIANCE = choice('What a split reduces.', 'variance');

const FOREST: Parameters = {
  numTrees: { description: 'Trees in the forest.', ...COUNT, default: 20 },
  ...TREE,
  featureSubsetStrategy: featureSubset('auto'),
  bootstrap: { description: 'Whether each tree draws its rows with replacement.', type: 'boolean', default: true },
};

const GBT: Parameters = {
  maxIter: { description: 'The most trees.', ...COUNT, default: 20 },
  stepSize: { description: 'Weight of every tree after the first.', ...SHARE, default: 0.1 },
  ...TREE,
  featureSubsetStrategy: featureSubset('all'),
  impurity: VARIANCE,
  validationFraction: {
    description: 'Share of the training rows held back for early stopping; 0 turns it off.',
    ...AT_LEAST_ZERO,
    exclusiveMaximum: 1,
    default: 0,
  },
  validationTol: {
    description: 'Boosting stops when a tree lowers the validation loss by less than this share of it.',
    ...AT_LEAST_ZERO,
    default: 0.01,
  },
};

const BINS = { type: 'integer', minimum: 2, maximum: 65535 };

const BOOSTED_TREES: Parameters = {
  loss: {
    description: 'What a regression minimises; squared if left out. A classifier minimises log loss.',
    type: 'string',
    enum: ['squared', 'absolute', 'quantile', 'poisson'],
  },
  quantile: {
    description: 'The quantile that the quantile loss predicts, such as 0.9.',
    type: 'number',
    exclusiveMinimum: 0,
    exclusiveMaximum: 1,
  },
  trees: { description: 'Trees in the model.', ...COUNT, maximum: 100_000 },
  learningRate: { description: "The share of each tree's correction that is applied.", ...SHARE },
  maxLeaves: { description: 'The most leaves in a tree.', type: 'integer', minimum: 2, maximum: 4096 },
  maxDepth: { description: 'The most splits from root to leaf.', ...COUNT, maximum: 30 },
  minLeafRows: { description: 'The fewest sampled rows in a leaf, estimated from its share of the hessian.', ...COUNT },
  l2: { description: 'Strength of the penalty on squared leaf values.', ...AT_LEAST_ZERO },
  rowSample: { description: 'Share of the rows that each tree is fitted to.', ...SHARE },
  columnSample: { description: 'Share of the features that each tree may use.', ...SHARE },
  nodeColumnSample: { description: "Share of a tree's features that each node tries.", ...SHARE },
  maxBins: { description: 'The most intervals that a number is cut into.', ...BINS, default: 255 },
  treeBins: { description: 'Each tree merges those intervals into about this many, at a random offset.', ...BINS },
  splitNoise: { description: 'Random noise added to gains, in units of what chance alone gains.', ...AT_LEAST_ZERO },
  symmetric: { description: 'Whether all the nodes of a level take the same test.', type: 'boolean' },
  randomThresholds: {
    description: 'Whether a node tries one random threshold of each number, in place of all.',
    type: 'boolean',
  },
  targetEncodeFrom: {
    description: "From this many categories on, trees may also split on each category's mean label.",
    type: 'integer',
    minimum: 4,
  },
  monotone: {
    description: 'Numeric features with which the prediction may only rise, or only fall.',
    type: 'object',
    additionalProperties: { type: 'string', enum: ['increasing', 'decreasing'] },
  },
  seed: SEED,
  thresholds: THRESHOLDS,
};

function model(type: ModelType, description: string, parameters: Parameters): ModelSchema {
  const properties = { type: { description, const: type }, ...parameters };
  return { type: 'object', description, properties, required: ['type'], additionalProperties: false };
}

/** A JSON Schema for the `model` section of each type, `type` included. All but the first follow Spark ML. */
export const MODEL_SCHEMAS: Record<ModelType, ModelSchema> = {
  'boosted-trees': model(
    'boosted-trees',
    'Boosted trees for classes or a number. Settings that are left out are chosen from the data.',
    BOOSTED_TREES,
  ),
  'logistic-regression': model('logistic-regression', 'Logistic regression with an elastic-net penalty.', {
    ...LINEAR,
    family: choice('auto is multinomial above two classes.', 'auto', 'binomial', 'multinomial'),
    threshold: { description: 'The second of two classes wins above this probability.', ...ZERO_TO_ONE, default: 0.5 },
    thresholds: THRESHOLDS,
  }),
  'linear-regression': model('linear-regression', 'Least squares with an elastic-net penalty.', {
    ...LINEAR,
    solver: choice('auto uses the normal equations up to 4,096 features.', 'auto', 'normal', 'l-bfgs'),
  }),
  'random-forest-classifier': model('random-forest-classifier', 'A random forest of classification trees.', {
    ...FOREST,
    impurity: choice('What a split reduces.', 'gini', 'entropy'),
    thresholds: THRESHOLDS,
  }),
  'random-forest-regressor': model('random-forest-regressor', 'A random forest of regression trees.', {
    ...FOREST,
    impurity: VARIANCE,
  }),
  'gbt-classifier': model('gbt-classifier', 'Gradient-boosted trees for two classes.', {
    ...GBT,
    lossType: choice('What boosting minimises.', 'logistic'),
    thresholds: THRESHOLDS,
  }),
  'gbt-regressor': model('gbt-regressor', 'Gradient-boosted trees for a number.', {
    ...GBT,
    lossType: choice('What boosting minimises.', 'squared', 'absolute'),
  }),
};

/** Fills in the defaults of a model that has passed its schema. */
export function withDefaults(spec: ModelSpec): ModelParams {
  const defaults = Object.entries(MODEL_SCHEMAS[spec.type].properties).map(([name, schema]) => [name, schema.default]);
  const entries = [...defaults, ...Object.entries(spec)].filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries) as ModelParams;
}
