import { MAX_FILLED_WIDTH } from '../../../../shared/model/stages/transforms/map-blocks.ts';
import { polynomialTerms } from '../../../../shared/model/stages/transforms/polynomial.ts';
import { tooLarge } from '../../problems.ts';
import { vectorFeatures } from '../data.ts';
import type { Transformer } from '../plan.ts';

export const polynomialFeatures: Transformer = (estimator, data, plan) => {
  const size = estimator.featureCount ?? estimator.integer('n_input_features_', 1);
  const [least, degree] = [1, ...estimator.numbers('degree')].slice(-2);
  const distinct = estimator.boolean('interaction_only');
  const bias = estimator.boolean('include_bias');
  const input = plan.vector(data, size, 'error');
  const terms = polynomialTerms(size, degree, distinct);
  if (!terms) throw tooLarge(`It would make more than ${MAX_FILLED_WIDTH} features.`);
  const all = vectorFeatures(plan.add({ type: 'polynomial', input, degree, distinct }, terms.length), terms.length);
  return { features: all.filter((_, at) => (at === 0 ? bias : terms[at].degree >= least)), sparse: data.sparse };
};
