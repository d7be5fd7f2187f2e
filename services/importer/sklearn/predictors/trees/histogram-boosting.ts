import { Attributes } from '../../../pickle/attributes.ts';
import { itemsOf } from '../../../pickle/pandas.ts';
import { Unsupported } from '../../../problems.ts';
import { type Data, pick } from '../../data.ts';
import type { Estimator } from '../../estimator.ts';
import type { Plan, Predictor } from '../../plan.ts';
import { byDecision, byProbability, link, regression, softmax } from '../scores.ts';
import { encodeCategories } from './categories.ts';
import { BITSET_WORDS, categoriesIn, type SavedNodes, TreeList } from './layout.ts';

interface Input {
  data: Data;
  /** By feature, the category that each code stands for, where the two differ. */
  labels: Map<number, number[]>;
}

/** Until 1.4 categories were small whole numbers, and one that was not seen in training counted as missing. */
function codeNumbers(model: Estimator, data: Data, plan: Plan): Input {
  const mask = model.float64s('is_categorical_');
  const fitted = plan.fitted(data, { size: mask.length });
  const known = model.object('_bin_mapper').matrices('bin_thresholds_', 1);
  const labels = new Map<number, number[]>();
  const features = fitted.features.map((feature, at) => {
    if (!mask[at]) return feature;
    const categories = known[at]?.[0];
    if (!categories?.length) throw model.damaged(`feature ${at} has no categories`);
    labels.set(at, categories);
    const input = plan.add({ type: 'category-byte', input: plan.scalar(feature, 'double'), signed: model.since(1, 2) });
    return {
      column: plan.add({ type: 'codes', input, labels: categories, unseen: 'missing' }),
      origin: feature.origin,
    };
  });
  return { data: { features }, labels };
}

function inputOf(model: Estimator, data: Data, plan: Plan): Input {
  const encoded = encodeCategories(model, data, plan);
  if (encoded) return { data: pick(encoded, [...encoded.categorical, ...encoded.numeric]), labels: new Map() };
  return model.has('is_categorical_') ? codeNumbers(model, data, plan) : { data, labels: new Map() };
}

function nodesOf(tree: Attributes, labels: Input['labels']): SavedNodes {
  const { fields } = tree.array('nodes').dtype;
  const field = (...names: string[]): Float64Array =>
    tree.field('nodes', names.find((name) => fields?.has(name)) ?? names[0]);
  const optional = (name: string): Float64Array => (fields?.has(name) ? field(name) : new Float64Array());
  const [left, right, isLeaf, feature, value] = ['left', 'right', 'is_leaf', 'feature_idx', 'value'].map((name) =>
    field(name),
  );
  const [missingLeft, isCategorical, bitset] = ['missing_go_to_left', 'is_categorical', 'bitset_idx'].map(optional);
  const threshold = field('num_threshold', 'threshold');
  const words = isCategorical.includes(1) ? tree.float64s('raw_left_cat_bitsets') : new Float64Array();
  return {
    left,
    right,
    cover: optional('count'),
    isLeaf: (node) => isLeaf[node] === 1,
    feature: (node) => feature[node],
    missingLeft: (node) => missingLeft[node] === 1,
    test(node) {
      if (!isCategorical[node]) return threshold[node];
      const categories = categoriesIn(words, bitset[node] * BITSET_WORDS, 32 * BITSET_WORDS);
      const known = labels.get(feature[node]);
      return known ? known.flatMap((label, code) => (categories.includes(label & 0xff) ? code : [])) : categories;
    },
    pushLeaf: (node, leaves) => leaves.push(value[node]),
  };
}

function hasLogLink(model: Estimator): boolean {
  const loss = model.object(model.has('_loss') ? '_loss' : 'loss_');
  const { name } = (loss.has('link') ? loss.object('link') : loss).type;
  if (name === 'LogLink' || name === 'Poisson') return true;
  if (['IdentityLink', 'LeastSquares', 'LeastAbsoluteDeviation'].includes(name)) return false;
  throw new Unsupported(`its loss uses ${name}`);
}

export const histogramBoosting: Predictor = (model, data, plan) => {
  const { data: features, labels } = inputOf(model, data, plan);
  const size = model.featureCount ?? model.integer('n_features_', 1);
  const input = plan.vector(features, size, model.since(0, 22) ? 'keep' : 'error');
  const list = new TreeList(1);
  for (const round of model.list('_predictors')) {
    for (const [output, saved] of (itemsOf(round) ?? [null]).entries()) {
      const tree = new Attributes(model.place, saved);
      list.add(tree, nodesOf(tree, labels), output);
    }
  }
  const decision = list.sum(plan, input, model.numbers('_baseline_prediction'));
  if (model.type.name.endsWith('Regressor'))
    return regression(plan, hasLogLink(model) ? link(plan, decision, 'exp') : decision);
  if (typeof model.get('loss') !== 'string') throw new Unsupported('its loss is a Python object');
  const probability = softmax(plan, decision);
  const outputs = byDecision(plan, model.labels(), decision);
  return { ...outputs, ...(model.since(1, 5) ? { probability } : byProbability(plan, model.labels(), probability)) };
};
