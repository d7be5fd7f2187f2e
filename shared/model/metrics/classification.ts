import { rank, ScoreList } from './ranking.ts';
import type { Evaluator, Metrics } from './types.ts';

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const ratio = (part: number, whole: number): number => (whole === 0 ? 0 : part / whole);

/** Per-class values averaged by each class's share of the true labels, with 0 for an empty denominator, as in Spark. */
function confusionMetrics(confusion: number[][]): Metrics {
  const total = sum(confusion.map(sum));
  if (total === 0) return {};
  let [correct, precisions, f1s] = [0, 0, 0];
  for (const [index, row] of confusion.entries()) {
    const hits = row[index] ?? 0;
    const actual = sum(row);
    const predicted = sum(confusion.map((other) => other[index] ?? 0));
    correct += hits;
    precisions += actual * ratio(hits, predicted);
    f1s += actual * ratio(2 * hits, actual + predicted);
  }
  const accuracy = correct / total;
  return { accuracy, weightedPrecision: precisions / total, weightedRecall: accuracy, f1: f1s / total };
}

/** With two classes and probabilities it keeps one score per row, which exact areas need; otherwise only counts. */
export function classificationEvaluator(classes: number): Evaluator {
  const counts = Array.from({ length: classes + 1 }, () => new Array<number>(classes).fill(0));
  const scores = [new ScoreList(), new ScoreList()];
  let counted = 0;
  return {
    add({ rows, label, prediction, probability, weight }) {
      for (let row = 0; row < rows; row++) {
        if (Number.isNaN(label[row]) || Number.isNaN(prediction[row])) continue;
        const rowWeight = weight ? weight[row] : 1;
        counted++;
        counts[label[row]][prediction[row]] += rowWeight;
        if (classes !== 2 || !probability || label[row] > 1 || rowWeight === 0) continue;
        const score = probability[2 * row + 1];
        if (!Number.isNaN(score)) scores[label[row]].add(score, rowWeight);
      }
    },
    result() {
      const confusion = counts.slice(0, sum(counts[classes]) > 0 ? classes + 1 : classes).map((row) => [...row]);
      const metrics = confusionMetrics(confusion);
      const ranking = rank(scores[0], scores[1]);
      if (!ranking) return { rows: counted, metrics, confusion };
      const { curves, ...areas } = ranking;
      return { rows: counted, metrics: { ...areas, ...metrics }, confusion, curves };
    },
  };
}
