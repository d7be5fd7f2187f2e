import { quoteValue } from '../../../shared/base/errors.ts';
import type { Conversion, ConversionSettings } from '../conversion.ts';
import { Fields, parseJson } from '../fields.ts';
import { MAX_CLASSES } from '../limits.ts';
import { unsupportedModel } from '../problems.ts';
import { boosterDraft, type CategoryNames, ConvertedFeatures, type Objective } from './booster.ts';
import { readCategoryNames } from './xgboost-categories.ts';
import { readXgboostTree } from './xgboost-trees.ts';

/** An objective, and how it turns the saved base score into a margin. */
type Rule = [objective: Objective, toMargin?: (score: number) => number];

const logit = (score: number): number => -Math.log(Math.fround(Math.fround(1 / score) - 1));
const PLAIN: Rule = [{ task: 'regression' }];
const LOG: Rule = [{ task: 'regression', response: 'exp' }, Math.log];
const SOFTMAX: Rule = [{ task: 'multiclass', link: 'softmax' }];

const OBJECTIVES = new Map<string, Rule>([
  ['reg:squarederror', PLAIN],
  ['reg:linear', PLAIN],
  ['reg:squaredlogerror', PLAIN],
  ['reg:pseudohubererror', PLAIN],
  ['reg:absoluteerror', PLAIN],
  ['reg:quantileerror', PLAIN],
  ['rank:pairwise', PLAIN],
  ['rank:ndcg', PLAIN],
  ['rank:map', PLAIN],
  ['binary:logitraw', PLAIN],
  ['reg:logistic', [{ task: 'regression', response: 'sigmoid' }, logit]],
  ['binary:logistic', [{ task: 'binary' }, logit]],
  ['binary:hinge', [{ task: 'binary', hard: true }]],
  ['count:poisson', LOG],
  ['reg:gamma', LOG],
  ['reg:tweedie', LOG],
  ['survival:cox', LOG],
  ['survival:aft', LOG],
  ['multi:softmax', SOFTMAX],
  ['multi:softprob', SOFTMAX],
]);

function isBefore(version: readonly number[], release: readonly number[]): boolean {
  const at = release.findIndex((part, index) => part !== version[index]);
  return at >= 0 && version[at] < release[at];
}

function releaseProblems(version: readonly number[], trees: readonly Fields[]): string[] {
  const saver = `XGBoost ${version.join('.')}`;
  if (isBefore(version, [1, 3, 0])) return [`${saver}: save the model again with 1.3 or later`];
  // These releases send a category beyond those that a split lists the way of a missing value, even one seen in training.
  const categorical = (tree: Fields): boolean => tree.has('split_type') && tree.numbers('split_type').includes(1);
  if (!(isBefore(version, [1, 7, 3]) && trees.some(categorical))) return [];
  return [
    `categorical splits of ${saver}: 1.7.3 changed their predictions, so check and save the model with a later release`,
  ];
}

function ruleOf(algorithm: string, version: readonly number[]): Rule {
  // Before 1.3.1 this objective's base score was a probability, and since then it is the margin itself.
  if (algorithm === 'binary:logitraw' && isBefore(version, [1, 3, 1])) return [{ task: 'regression' }, logit];
  return OBJECTIVES.get(algorithm) ?? PLAIN;
}

/** One number before 3.1, and a list in text since. */
function baseScores(shape: Fields, outputs: number): number[] {
  const listed = shape.string('base_score').replace(/[[\]]/g, '').split(',');
  const scores = new Fields(shape.place, { base_score: listed }).numbers(
    'base_score',
    listed.length === 1 ? 1 : outputs,
  );
  return Array.from({ length: outputs }, (_, output) => Math.fround(scores[output] ?? scores[0]));
}

/** What the scikit-learn wrapper saved of itself, if it saved the model. */
function wrapperOf(attributes: Fields): Fields | undefined {
  if (!attributes.has('scikit_learn')) return undefined;
  return new Fields(attributes.place, parseJson(attributes.place, attributes.string('scikit_learn')));
}

function wrapperLabels(wrapper: Fields | undefined): CategoryNames | undefined {
  const labels = wrapper?.has('classes_') ? wrapper.list('classes_') : [];
  const alike = ['string', 'number', 'boolean'].some((type) => labels.every((label) => typeof label === type));
  return alike ? (labels as CategoryNames) : undefined;
}

/** After early stopping, the scikit-learn wrapper predicts with the best rounds only, and a Booster with all. */
function treesInUse(attributes: Fields, model: Fields, outputs: number, notes: string[]): number {
  const all = model.list('trees').length;
  if (!attributes.has('best_iteration')) return all;
  const rounds = attributes.integer('best_iteration', 0) + 1;
  const forest = model.object('gbtree_model_param').number('num_parallel_tree', Number.NaN);
  let best = model.has('iteration_indptr') ? model.numbers('iteration_indptr')[rounds] : rounds * outputs * forest;
  if (Number.isNaN(best)) best = attributes.number('best_ntree_limit', rounds) * outputs;
  if (!(best < all)) return all;
  const wrapped = attributes.has('scikit_learn');
  notes.push(
    wrapped
      ? `Training stopped early, so only the best ${rounds} rounds are used, as in the scikit-learn wrapper that saved the model.`
      : `Training stopped early, yet all rounds are used, as in Booster.predict. For the best only, save booster[:${rounds}].`,
  );
  return wrapped ? best : all;
}

function unsupportedParts(
  shape: Fields,
  kind: string,
  objective: string,
  trees: readonly Fields[],
  wrapper?: Fields,
): string[] {
  const findings: string[] = [];
  if (kind !== 'gbtree' && kind !== 'dart')
    findings.push(`booster ${quoteValue(kind)}: only gbtree and dart are supported`);
  if (!OBJECTIVES.has(objective)) findings.push(`objective ${quoteValue(objective)}: it is not supported`);
  if (shape.number('num_target', 1) > 1) findings.push('several targets: a model gives one prediction per row');
  if (trees.some((tree) => tree.object('tree_param').number('size_leaf_vector', 0) > 1)) {
    findings.push('multi_output_tree: train with multi_strategy="one_output_per_tree"');
  }
  const missing = wrapper?.number('missing', Number.NaN) ?? Number.NaN;
  if (!Number.isNaN(missing)) findings.push(`missing=${missing}: only NaN can stand for a missing value`);
  return findings;
}

/** `document` is a model as XGBoost 1.3 or later saves it, already decoded from JSON or UBJSON. */
export function convertXgboost(place: string, document: unknown, settings: ConversionSettings): Conversion {
  const top = new Fields(place, document);
  const root = top.has('Model') ? top.object('Model') : top;
  const version = root.numbers('version', 3);
  const learner = root.object('learner');
  const shape = learner.object('learner_model_param');
  const booster = learner.object('gradient_booster');
  const kind = booster.string('name');
  const model = (booster.has('gbtree') ? booster.object('gbtree') : booster).object('model');
  const trees = kind === 'gblinear' ? [] : model.objects('trees');
  const algorithm = learner.object('objective').string('name');
  const attributes = learner.has('attributes') ? learner.object('attributes') : new Fields(place, {});
  const wrapper = wrapperOf(attributes);
  const names =
    learner.has('feature_names') && learner.list('feature_names').length > 0
      ? learner.strings('feature_names')
      : undefined;

  const findings = unsupportedParts(shape, kind, algorithm, trees, wrapper);
  findings.push(...releaseProblems(version, trees));
  const categories = readCategoryNames(model, version, names, settings, findings);
  const [objective, toMargin = Number] = ruleOf(algorithm, version);
  const outputs = Math.max(1, shape.integer('num_class', 0, MAX_CLASSES));
  if (OBJECTIVES.has(algorithm) && outputs > 1 !== (objective.task === 'multiclass'))
    findings.push(`objective ${algorithm}: it cannot have ${outputs} outputs`);
  if (findings.length > 0) throw unsupportedModel(findings);

  const count = model.object('gbtree_model_param').integer('num_trees', 0);
  if (count !== trees.length) throw model.damaged(`it holds ${trees.length} trees instead of ${count}`);
  const groups = model.numbers('tree_info', count);
  const dropped = [booster, model].find((holder) => holder.has('weight_drop'));
  const weights =
    kind === 'dart' || dropped?.list('weight_drop').length ? (dropped ?? booster).numbers('weight_drop', count) : [];
  const features = new ConvertedFeatures(shape.integer('num_feature', 1));
  if (names && names.length !== features.count)
    throw learner.damaged(`it names ${names.length} of ${features.count} features`);
  const notes: string[] = [];
  const used = trees.slice(0, treesInUse(attributes, model, outputs, notes));
  const draft = boosterDraft(
    {
      source: 'xgboost',
      algorithm,
      objective,
      features,
      names,
      categories,
      unseen: 'error',
      base: baseScores(shape, outputs).map((score) => Math.fround(toMargin(score))),
      trees: used.map((tree, at) => readXgboostTree(tree, groups[at], Math.fround(weights[at] ?? 1), features)),
      labels: wrapperLabels(wrapper),
    },
    settings,
  );
  return { draft, notes };
}
