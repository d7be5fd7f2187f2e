import { NdArray } from '../../pickle/ndarray.ts';
import { join } from '../data.ts';
import type { Transformer } from '../plan.ts';
import { oneHot } from './categories.ts';
import { mapFeatures } from './numeric.ts';

export const discretizer: Transformer = (estimator, data, plan) => {
  const edges = estimator.list('bin_edges_').map((saved) => {
    if (!(saved instanceof NdArray)) throw estimator.damaged('"bin_edges_" should hold arrays');
    return saved.values().slice(1, -1).map(Number);
  });
  const nudge = !estimator.since(1, 1);
  const bins = mapFeatures(plan, data, edges.length, 'error', [(input) => ({ type: 'bins', input, edges, nudge })]);
  const encode = estimator.string('encode');
  if (encode === 'ordinal') return bins;
  const encoded = bins.features.map((feature, at) => ({
    features: oneHot(plan, plan.scalar(feature, 'double'), edges[at].length + 1, feature.origin),
  }));
  return { ...join(encoded), sparse: encode === 'onehot', float32: bins.float32 };
};
