import { Unsupported } from '../../problems.ts';
import type { Data } from '../data.ts';
import type { Estimator } from '../estimator.ts';
import type { Plan, Transformer } from '../plan.ts';
import { elementwise, isFloat32, mapFeatures, rescale, type VectorStages } from './numeric.ts';

/** A scaler that subtracts and then divides. It may do either alone, or neither. */
export interface Centring {
  subtract?: number[];
  divide?: number[];
}

function listIf(scaler: Estimator, flag: string, key: string): number[] | undefined {
  return scaler.boolean(flag) ? scaler.numbers(key) : undefined;
}

export const CENTRINGS: Readonly<Record<string, (scaler: Estimator) => Centring>> = {
  'sklearn.StandardScaler': (scaler) => ({
    subtract: listIf(scaler, 'with_mean', 'mean_'),
    divide: listIf(scaler, 'with_std', 'scale_'),
  }),
  'sklearn.RobustScaler': (scaler) => ({
    subtract: listIf(scaler, 'with_centering', 'center_'),
    divide: listIf(scaler, 'with_scaling', 'scale_'),
  }),
  'sklearn.MaxAbsScaler': (scaler) => ({ divide: scaler.numbers('scale_') }),
};

export function centringScaler(scaler: Estimator, data: Data, plan: Plan): Data {
  let { subtract, divide } = CENTRINGS[scaler.kind](scaler);
  const size = (subtract ?? divide)?.length;
  const float32 = isFloat32(data, plan);
  if (float32 && scaler.kind === 'sklearn.StandardScaler' && scaler.since(1, 8) && !data.sparse)
    [subtract, divide] = [subtract?.map(Math.fround), divide?.map(Math.fround)];
  // Sparse data is multiplied by the reciprocal, which rounds differently.
  const stages = rescale(data.sparse ? { multiply: divide?.map((scale) => 1 / scale) } : { subtract, divide }, float32);
  if (scaler.boolean('clip', false)) stages.push(...elementwise('identity', -1, 1));
  return mapFeatures(plan, data, size, 'keep', stages);
}

export const minMaxScaler: Transformer = (scaler, data, plan) => {
  const multiply = scaler.numbers('scale_');
  const stages = rescale({ multiply, add: scaler.numbers('min_', multiply.length) }, isFloat32(data, plan));
  if (scaler.boolean('clip', false)) stages.push(...elementwise('identity', ...scaler.numbers('feature_range', 2)));
  return mapFeatures(plan, data, multiply.length, 'keep', stages);
};

/** The stages for an estimator's `norm`, which may be None. */
export function normalizing(estimator: Estimator): VectorStages {
  if (!estimator.get('norm')) return [];
  const norm = estimator.string('norm');
  const p = ({ l1: 1, l2: 2, max: 'max' } as const)[norm];
  if (!p) throw estimator.damaged(`"norm" is ${norm}`);
  if (p === 'max' && !estimator.since(0, 23)) throw new Unsupported('before 0.23, its "max" norm ignored signs');
  return [(input) => ({ type: 'normalizer', input, p })];
}

export const normalizer: Transformer = (estimator, data, plan) =>
  mapFeatures(plan, data, estimator.featureCount, 'error', normalizing(estimator));

export const binarizer: Transformer = (estimator, data, plan) => {
  const threshold = estimator.number('threshold');
  return mapFeatures(plan, data, estimator.featureCount, 'error', [
    (input) => ({ type: 'binarizer', input, threshold }),
  ]);
};
