import { call, constant } from '../../../../shared/model/expressions/tree.ts';
import { Attributes } from '../../pickle/attributes.ts';
import { PyObject, type PyValue } from '../../pickle/values.ts';
import { Unsupported } from '../../problems.ts';
import { pick } from '../data.ts';
import type { Estimator } from '../estimator.ts';
import type { Transformer } from '../plan.ts';
import { withIndicators } from './imputer.ts';
import { elementwise, mapFeatures } from './numeric.ts';

/** One step of the sequence: the feature to estimate, the features to do it from, and the regressor. */
function readStep(imputer: Estimator, saved: PyValue): { target: number; sources: number[]; model: Estimator } {
  const [target = null, sources = null, model] = saved instanceof PyObject ? saved.args : [];
  const step = new Attributes(imputer.place, new Map(Object.entries({ target, sources })));
  return {
    target: step.integer('target', 0),
    sources: step.numbers('sources'),
    model: imputer.child(model, 'estimator'),
  };
}

/** A feature's `min_value` or `max_value`, which early releases kept once for all. */
function bound(imputer: Estimator, key: string, feature: number): number | undefined {
  const bounds = imputer.numbers(key);
  const value = bounds[bounds.length === 1 ? 0 : feature];
  return Number.isFinite(value) ? value : undefined;
}

/** Starts from a simple imputation, then estimates each missing feature from the others in the saved order. */
export const iterativeImputer: Transformer = (imputer, given, plan) => {
  if (imputer.boolean('sample_posterior')) throw new Unsupported('it fills values at random');
  if (!Number.isNaN(imputer.get('missing_values'))) throw new Unsupported('it has its own missing_values');
  const initial = imputer.member('initial_imputer_');
  const size = initial.list('statistics_').length;
  const data = plan.fitted(given, { size });
  const gaps = mapFeatures(plan, data, size, 'keep', elementwise('isnan')).features;
  const features = plan.transform(initial, data).features.map((feature) => ({
    column: plan.scalar(feature, 'double'),
    name: feature.name,
    origin: feature.origin,
  }));
  if (features.length < size) throw new Unsupported('one of its columns was empty');

  const number = (column: string) => ({ type: 'double', column }) as const;
  const isMissing = gaps.map((gap) => call('boolean', 'eq', number(plan.scalar(gap, 'double')), constant('double', 1)));
  for (const saved of imputer.list('imputation_sequence_')) {
    const { target, sources, model } = readStep(imputer, saved);
    if (target >= size) throw imputer.damaged('it estimates a feature that it lacks');
    const { prediction } = plan.predict(model, pick({ features }, sources));
    const clip = elementwise('identity', bound(imputer, '_min_value', target), bound(imputer, '_max_value', target));
    const [clipped] = mapFeatures(plan, plan.dataOf(prediction), 1, 'keep', clip).features;
    const estimate = number(plan.scalar(clipped, 'double'));
    const expression = call('double', 'case', isMissing[target], estimate, number(features[target].column));
    features[target] = { ...features[target], column: plan.add({ type: 'derive', expression }) };
  }
  return withIndicators(imputer, data, { features }, plan);
};
