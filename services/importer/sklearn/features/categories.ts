import type { FieldType, Scalar } from '../../../../shared/model/frame/types.ts';
import { describeValue } from '../../pickle/attributes.ts';
import { NdArray } from '../../pickle/ndarray.ts';
import { itemsOf } from '../../pickle/pandas.ts';
import { PyName, type PyValue } from '../../pickle/values.ts';
import { misfit, Unsupported } from '../../problems.ts';
import { type Feature, vectorFeatures } from '../data.ts';
import { type Estimator, isScalar } from '../estimator.ts';
import { rawScalar } from '../matrix.ts';
import type { Plan } from '../plan.ts';

/** What an encoder makes of one feature. */
export interface Encoding {
  /** NaN may be among them. */
  categories: readonly PyValue[];
  /** The result for each category. */
  values: readonly number[];
  /** The result for anything else. Without it, such a row fails. */
  unknown?: number;
  /** NaN fails the row, whatever `unknown` is. */
  refusesNaN?: boolean;
}

const isNaNLike = (value: PyValue): boolean => Number.isNaN(value) || (value instanceof PyName && value.name === 'NA');

/** The categories of one feature, from an array or a list. */
export function categoriesIn(encoder: Estimator, saved: PyValue): PyValue[] {
  if (saved instanceof NdArray && 'mM'.includes(saved.dtype.kind)) throw new Unsupported('its categories are dates');
  const categories = itemsOf(saved);
  if (!categories) throw encoder.damaged(`its categories are ${describeValue(saved)}`);
  const strange = categories.find((category) => category !== null && !isScalar(category) && !isNaNLike(category));
  if (strange !== undefined) throw new Unsupported(`one of its categories is ${describeValue(strange)}`);
  return categories;
}

function typeOf(labels: readonly Scalar[]): FieldType {
  if (labels.length === 0 || labels.some((label) => typeof label === 'string')) return 'string';
  return labels.every((label) => typeof label === 'boolean') ? 'boolean' : 'double';
}

/** As Python prints it. */
export function categoryText(category: PyValue, isFloat = false): string {
  if (typeof category === 'boolean') return category ? 'True' : 'False';
  if (category === null || isNaNLike(category)) return category === null ? 'None' : 'nan';
  return isFloat && Number.isInteger(category) ? `${category}.0` : String(category);
}

/** Adds the stage that encodes a feature, with any imputation that waits on it, and gives its column. */
export function encode(plan: Plan, feature: Feature, { categories, values, unknown, refusesNaN }: Encoding): string {
  const { builder } = plan;
  const { fill, origin } = feature;
  const table = new Map<Scalar, number>();
  for (const [at, category] of categories.entries())
    if (isScalar(category) && !isNaNLike(category)) table.set(category, values[at]);
  const type = typeOf([...table.keys()]);
  const input = rawScalar(plan, feature, type);
  const column = builder.column(input);
  const isText = column.type === 'string';
  if (type === 'string' && !isText && table.size > 0) {
    builder.correctGuess(column, 'string');
    if ([...table.keys()].every((label) => Number.isNaN(Number(label))))
      throw misfit(`Its categories are text, and "${origin ?? input}" holds numbers.`);
  }

  const asLabel = (value: Scalar): string | number => (isText ? categoryText(value) : Number(value));
  const results = new Map([...table].map(([category, value]) => [asLabel(category), value]));
  const [none, nan] = [categories.indexOf(null), categories.findIndex(isNaNLike)];
  // Where training had None and no NaN, that is how this column spells a missing value.
  let missing = refusesNaN ? undefined : (values[nan] ?? values[none] ?? unknown);
  if (fill) {
    const filled =
      table.get(fill.value) ??
      (typeof fill.value === 'string' ? undefined : results.get(asLabel(fill.value))) ??
      unknown;
    if (fill.missing === undefined) missing = filled;
    else if (filled === undefined) results.delete(asLabel(fill.missing));
    else results.set(asLabel(fill.missing), filled);
  }
  results.delete(Number.NaN);
  if (none >= 0 && (nan >= 0 || fill)) {
    builder.warnings.push(
      `"${origin ?? input}" had None among its categories. A null is taken as NaN, which scikit-learn tells from None.`,
    );
  }
  const labels = [...results.keys()] as string[] | number[];
  return plan.add({ type: 'category-values', input, labels, values: [...results.values()], missing, unseen: unknown });
}

/** A 1 at the position that the column `index` holds, or all zeros if that is `width`. */
export function oneHot(plan: Plan, index: string, width: number, origin?: string): Feature[] {
  const column = plan.add({ type: 'encoder', input: index, categories: width + 1, width, invalid: 'error' }, width);
  return vectorFeatures(column, width, origin);
}
