import type { PowerStage } from '../../../../shared/model/stages/transforms/power.ts';
import { Unsupported } from '../../problems.ts';
import type { Estimator } from '../estimator.ts';
import type { Transformer } from '../plan.ts';
import { mapFeatures, type VectorStages } from './numeric.ts';

export function transpose(rows: readonly number[][]): number[][] {
  return (rows[0] ?? []).map((_, column) => rows.map((row) => row[column]));
}

export function powerStages(estimator: Estimator, inverse?: true): VectorStages {
  const exponents = estimator.numbers('lambdas_');
  let method: PowerStage['method'] = estimator.since(1, 9) ? 'yeo-johnson' : 'yeo-johnson-direct';
  if (estimator.string('method') === 'box-cox') method = 'box-cox';
  return [(input) => ({ type: 'power', input, method, exponents, inverse })];
}

export const powerTransformer: Transformer = (estimator, data, plan) => {
  const powers = mapFeatures(plan, data, estimator.float64s('lambdas_').length, 'keep', powerStages(estimator));
  return estimator.boolean('standardize') ? plan.transform(estimator.member('_scaler'), powers) : powers;
};

export function quantileStages(estimator: Estimator, inverse?: true): VectorStages {
  const shares = estimator.numbers('references_');
  const quantiles = transpose(estimator.matrix('quantiles_', shares.length));
  const normal = estimator.string('output_distribution') === 'normal';
  return [(input) => ({ type: 'quantile', input, quantiles, shares, normal, inverse })];
}

export const quantileTransformer: Transformer = (estimator, data, plan) => {
  if (data.sparse) throw new Unsupported('it is given a sparse matrix');
  return mapFeatures(plan, data, estimator.array('quantiles_').shape[1], 'keep', quantileStages(estimator));
};
