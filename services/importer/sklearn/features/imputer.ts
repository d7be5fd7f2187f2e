import { call, constant } from '../../../../shared/model/expressions/tree.ts';
import type { Scalar } from '../../../../shared/model/frame/types.ts';
import { describeValue } from '../../pickle/attributes.ts';
import { DType } from '../../pickle/dtype.ts';
import { PyName, type PyValue } from '../../pickle/values.ts';
import { Unsupported } from '../../problems.ts';
import { type Data, type Feature, join, pick } from '../data.ts';
import { type Estimator, isScalar } from '../estimator.ts';
import type { Plan, Transformer } from '../plan.ts';

/** The value that an imputer looks for; undefined for NaN and what stands for it. */
function markerOf(imputer: Estimator): Scalar | undefined {
  const marker = imputer.get('missing_values');
  if (isScalar(marker)) return Number.isNaN(marker) ? undefined : marker;
  if (marker === null || (marker instanceof PyName && marker.name === 'NA')) return undefined;
  throw new Unsupported(`its missing_values is ${describeValue(marker)}`);
}

/** The feature with an earlier imputer's work done, and as text if `sample` is. */
function settled(plan: Plan, feature: Feature, sample: unknown): Feature {
  const type = typeof sample === 'string' ? 'string' : 'double';
  const isText = (plan.builder.column(feature.column).type ?? type) === 'string';
  return {
    ...feature,
    column: plan.scalar(feature, isText ? 'string' : 'double'),
    position: undefined,
    fill: undefined,
  };
}

/** 1 where the feature is missing. `sample` is a value of its type, if one is known. */
function indicator(plan: Plan, feature: Feature, marker: Scalar | undefined, sample: unknown = marker): Feature {
  const { column, origin } = settled(plan, feature, sample);
  const type = plan.builder.column(column).type === 'string' ? 'string' : 'double';
  if (type === 'double') {
    const missing = plan.add({ type: 'rescale', input: column, subtract: [Number(marker ?? 0)] }, 1);
    const input =
      marker === undefined
        ? missing
        : plan.add({ type: 'fill', input: missing, values: [Number.NaN], missing: [0] }, 1);
    return { column: plan.add({ type: 'elementwise', input, function: 'isnan' }, 1), position: 0, origin };
  }
  const expression =
    marker === undefined
      ? call('boolean', 'is_null', { type, column })
      : call('boolean', 'eq', { type, column }, constant(type, String(marker)));
  return { column: plan.add({ type: 'derive', expression }, 'boolean'), origin };
}

function indicators(estimator: Estimator, data: Data, plan: Plan, samples: readonly unknown[] = []): Data {
  const positions = estimator.numbers('features_');
  const marker = markerOf(estimator);
  const { features } = pick(plan.fitted(data, { size: estimator.integer('_n_features', 1) }), positions);
  return {
    features: features.map((feature, at) => indicator(plan, feature, marker, samples[positions[at]])),
    sparse: data.sparse,
  };
}

export const missingIndicator: Transformer = (estimator, data, plan) => ({
  ...indicators(estimator, data, plan),
  sparse: estimator.get('sparse') === true || (estimator.get('sparse') === 'auto' && data.sparse),
});

/** Adds the columns of an imputer's `add_indicator`. */
export function withIndicators(imputer: Estimator, given: Data, imputed: Data, plan: Plan, samples?: unknown[]): Data {
  if (!imputer.has('indicator_')) return imputed;
  return join([imputed, indicators(imputer.member('indicator_'), given, plan, samples)]);
}

/** From 1.8 on, the values are first rounded to the type of the training data. */
function fillValues(imputer: Estimator): PyValue[] {
  const [statistics, dtype] = [imputer.list('statistics_'), imputer.get('_fill_dtype')];
  const rounds = dtype instanceof DType && dtype.name === 'float32';
  return rounds ? statistics.map((value) => Math.fround(Number(value))) : statistics;
}

export const simpleImputer: Transformer = (imputer, given, plan) => {
  const statistics = fillValues(imputer);
  const data = plan.fitted(given, { size: statistics.length });
  // The old Imputer spelt NaN as text.
  const missing =
    imputer.type.name === 'Imputer' && imputer.get('missing_values') === 'NaN' ? undefined : markerOf(imputer);
  const constantFill = imputer.get('strategy') === 'constant';
  const keepsEmpty = imputer.boolean('keep_empty_features', false) || (constantFill && !imputer.since(1, 8));
  if (imputer.number('axis', 0) !== 0) throw new Unsupported('it imputes along rows');
  const features = data.features.flatMap((feature, at): Feature[] => {
    const value = statistics[at];
    if (Number.isNaN(value) && !keepsEmpty) return [];
    // The most frequent value of a column that holds None can be None, which leaves it missing.
    if (value === null) return [feature];
    if (!isScalar(value)) throw new Unsupported(`it fills a column with ${describeValue(value)}`);
    // A constant says nothing of the column's type: "missing" is put among numbers, and 0 among texts.
    const waits = !feature.fill && (constantFill || typeof value !== 'string');
    return [{ ...(waits ? feature : settled(plan, feature, value)), fill: { value, missing } }];
  });
  return withIndicators(imputer, data, { features, sparse: data.sparse, float32: data.float32 }, plan, statistics);
};
