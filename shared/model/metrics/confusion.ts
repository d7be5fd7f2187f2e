// What follows from a confusion matrix, which holds weighted counts as `[actual][predicted]`.
import { sum } from '../../base/sum.ts';
import type { Scalar } from '../frame/types.ts';
import type { ClassMetrics, Metrics } from './types.ts';

const ratio = (part: number, whole: number): number => (whole === 0 ? 0 : part / whole);

/** From the rows that were rightly given a class, those that truly have it, and all that were given it. */
export function hitRates(
  hits: number,
  actual: number,
  predicted: number,
): Pick<ClassMetrics, 'precision' | 'recall' | 'f1'> {
  return { precision: ratio(hits, predicted), recall: ratio(hits, actual), f1: ratio(2 * hits, actual + predicted) };
}

export function classMetrics(classes: readonly Scalar[], confusion: number[][]): ClassMetrics[] {
  return classes.map((value, index) => {
    const support = sum(confusion[index]);
    const predicted = sum(confusion.map((row) => row[index]));
    return { class: value, ...hitRates(confusion[index][index], support, predicted), support };
  });
}

/** Accuracy, and the classes' values averaged by their shares of the true labels, as in Spark. */
export function overallMetrics(perClass: readonly ClassMetrics[], confusion: number[][]): Metrics {
  const total = sum(confusion.map(sum));
  if (total === 0) return {};
  const weighted = (name: 'precision' | 'f1'): number => sum(perClass.map((own) => own.support * own[name])) / total;
  const accuracy = sum(perClass.map((_, index) => confusion[index][index])) / total;
  return { accuracy, weightedPrecision: weighted('precision'), weightedRecall: accuracy, f1: weighted('f1') };
}
