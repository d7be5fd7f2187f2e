import { constant } from '../../../../shared/model/expressions/tree.ts';
import { NdArray } from '../../pickle/ndarray.ts';
import { itemsOf } from '../../pickle/pandas.ts';
import { Unsupported } from '../../problems.ts';
import type { Data } from '../data.ts';
import type { Estimator } from '../estimator.ts';
import type { Plan, Predictor } from '../plan.ts';
import { byProbability, linear, regression, severalTargets } from './scores.ts';

/** The same vector for every row, whatever the row holds. */
function constants(model: Estimator, data: Data, plan: Plan, values: number[]): string {
  plan.fitted(data, { size: model.featureCount });
  const zero = plan.add({ type: 'derive', expression: constant('double', 0) });
  return linear(
    plan,
    zero,
    values.map(() => [0]),
    values,
  );
}

function checkOneTarget(model: Estimator): void {
  if (model.number('n_outputs_') !== 1) throw severalTargets();
}

export function dummyValue(model: Estimator): number {
  checkOneTarget(model);
  return model.number('constant_');
}

export function dummyProbabilities(model: Estimator): number[] {
  checkOneTarget(model);
  const classes = model.labels();
  const priors = model.numbers('class_prior_', classes.length);
  const strategy = model.string('_strategy', model.string('strategy'));
  if (strategy === 'prior') return priors;
  if (strategy === 'most_frequent') return priors.map((_, at) => Number(at === priors.indexOf(Math.max(...priors))));
  if (strategy !== 'constant') throw new Unsupported(`its strategy "${strategy}" predicts at random`);
  const saved = model.get('constant');
  const [label] = saved instanceof NdArray ? saved.values() : (itemsOf(saved) ?? [saved]);
  if (!classes.some((known) => known === label)) throw model.damaged('its constant is not one of its classes');
  return classes.map((known) => Number(known === label));
}

export const dummyRegressor: Predictor = (model, data, plan) =>
  regression(plan, constants(model, data, plan, [dummyValue(model)]));

export const dummyClassifier: Predictor = (model, data, plan) => {
  const probability = constants(model, data, plan, dummyProbabilities(model));
  return byProbability(plan, model.labels(), probability);
};
