import { Unsupported } from '../../problems.ts';
import type { Transformer } from '../plan.ts';
import { transpose } from './distributions.ts';
import { mapFeatures, project, rescale } from './numeric.ts';

export const pca: Transformer = (estimator, data, plan) => {
  const components = estimator.matrix('components_');
  const scores = project(plan, data, components, estimator.numbers('mean_', components[0]?.length));
  if (!estimator.boolean('whiten')) return scores;
  const least = estimator.since(1, 5) ? Number.EPSILON : 0;
  const variances = estimator.numbers('explained_variance_', components.length);
  const divide = variances.map((variance) => Math.max(least, Math.sqrt(variance)));
  return mapFeatures(plan, scores, divide.length, 'keep', rescale({ divide }));
};

/** TruncatedSVD and the random projections, which do not centre. */
export const projection: Transformer = (estimator, data, plan) => project(plan, data, estimator.matrix('components_'));

export const fastIca: Transformer = (estimator, data, plan) =>
  project(plan, data, estimator.matrix('components_'), estimator.has('mean_') ? estimator.numbers('mean_') : undefined);

export const discriminants: Transformer = (estimator, data, plan) => {
  const solver = estimator.string('solver');
  if (solver === 'lsqr') throw new Unsupported('the solver "lsqr" cannot transform');
  const weights = transpose(estimator.matrix('scalings_')).slice(0, estimator.integer('_max_components', 1));
  return project(plan, data, weights, solver === 'svd' ? estimator.numbers('xbar_', weights[0]?.length) : undefined);
};
