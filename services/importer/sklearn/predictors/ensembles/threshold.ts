import { PyName, type PyValue } from '../../../pickle/values.ts';
import { Unsupported } from '../../../problems.ts';
import { previousDouble } from '../../../splits.ts';
import type { Data, Outputs } from '../../data.ts';
import { type Estimator, isScalar } from '../../estimator.ts';
import type { Plan, Predictor } from '../../plan.ts';
import { above, element, link, lookUp } from '../scores.ts';
import { needed, positionsAmong } from './members.ts';

/** The metrics whose positive label is 1 unless another is given. For the rest it is the second class. */
const POSITIVE_ONE = [
  'average_precision_score',
  'f1_score',
  'fbeta_score',
  'jaccard_score',
  'precision_score',
  'recall_score',
];

/** Predicts the positive class at or above a threshold, which without one is the middle of the score's scale. */
function cutAt(model: Estimator, data: Data, plan: Plan, positiveLabel: PyValue, threshold?: number): Outputs {
  const member = plan.predict(model.member(model.has('estimator_') ? 'estimator_' : 'estimator'), data);
  const classes = needed(member, 'classes');
  if (classes.length !== 2) throw new Unsupported(`it has one threshold for ${classes.length} classes`);
  const [positive] = isScalar(positiveLabel) ? positionsAmong([positiveLabel], classes) : [1];
  const method = model.string('response_method');
  const usesProbability = method === 'predict_proba' || (method === 'auto' && member.probability !== undefined);
  const score = usesProbability
    ? element(plan, needed(member, 'probability'), positive)
    : link(plan, needed(member, 'decision'), 'identity', { scale: positive === 1 ? 1 : -1 });
  const least = threshold ?? (usesProbability ? 0.5 : 0);
  const isPositive = above(plan, score, Number.isFinite(least) ? previousDouble(least) : least);
  return { ...member, algorithm: model.type.name, prediction: lookUp(plan, isPositive, [1 - positive, positive]) };
}

export const fixedThreshold: Predictor = (model, data, plan) =>
  cutAt(
    model,
    data,
    plan,
    model.get('pos_label'),
    model.get('threshold') === 'auto' ? undefined : model.number('threshold'),
  );

function positiveLabelOf(model: Estimator, plan: Plan): PyValue {
  const scorer = model.object('_curve_scorer');
  const settings = scorer.dict('_kwargs');
  if (settings.has('pos_label')) return settings.get('pos_label') ?? null;
  const metric = scorer.get('_score_func');
  if (metric instanceof PyName && metric.module.startsWith('sklearn.'))
    return POSITIVE_ONE.includes(metric.name) ? 1 : null;
  plan.builder.warnings.push(
    "The threshold was tuned with the author's own metric, and is taken to apply to the second class. That is wrong only if the metric has a pos_label whose default is the first.",
  );
  return null;
}

export const tunedThreshold: Predictor = (model, data, plan) =>
  cutAt(model, data, plan, positiveLabelOf(model, plan), model.number('best_threshold_'));
