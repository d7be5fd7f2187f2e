import { invalid, quoteValue } from '../../../shared/base/errors.ts';
import { sum } from '../../../shared/base/sum.ts';
import type { Dataset } from '../data/dataset.ts';
import { findClass } from '../data/labels.ts';
import { pickNumbers, type RowList } from '../data/rows.ts';

/** The total weight of each class among some training rows. */
export function classTotals({ labels, weight }: Dataset, classes: number, rows: RowList): number[] {
  const totals = new Array<number>(classes).fill(0);
  for (const row of rows) totals[labels[row]] += weight ? weight[row] : 1;
  return totals;
}

/** A factor for each class. `balanced` gives each the same total among `rows`, as scikit-learn does. */
export function classFactors(data: Dataset, rows: RowList): number[] | undefined {
  const { task, pipeline } = data;
  const { classWeights } = pipeline;
  if (classWeights === undefined) return undefined;
  if (task.task === 'regression')
    throw invalid('invalid_pipeline', '"classWeights" needs classes, and this model predicts a number. Use "weight".');
  if (classWeights === 'balanced') {
    const totals = classTotals(data, task.classes.length, rows);
    const even = sum(totals) / totals.filter((total) => total > 0).length;
    return totals.map((total) => (total > 0 ? even / total : 1));
  }
  const factors = new Map<number, number>();
  for (const [name, factor] of Object.entries(classWeights)) {
    const index = findClass(task.classes, name, 'classWeights');
    if (factors.has(index))
      throw invalid('invalid_pipeline', `"classWeights" names the class ${quoteValue(task.classes[index])} twice.`);
    factors.set(index, factor);
  }
  return task.classes.map((_, index) => factors.get(index) ?? 1);
}

/** What each of `rows` counts for in a fit: its own weight times its class's. Metrics use only the first. */
export function fitWeights(data: Dataset, rows: RowList): Float64Array | undefined {
  const own = data.weight && pickNumbers(data.weight, rows);
  const factors = classFactors(data, rows);
  if (!factors) return own;
  return pickNumbers(data.labels, rows).map((label, at) => factors[label] * (own ? own[at] : 1));
}
