import { sum } from '../../base/sum.ts';
import { classMetrics, overallMetrics } from './confusion.ts';
import { Calibration, logLossOf } from './probabilities.ts';
import { rank, ScoreList } from './ranking.ts';
import type { ClassificationTarget, Evaluator, Metrics } from './types.ts';

/** The position of the positive class, or undefined unless there are two classes. */
export function positiveIndex({ classes, positive }: ClassificationTarget): number | undefined {
  if (classes.length !== 2) return undefined;
  return classes[0] === positive ? 0 : 1;
}

/** With two classes and probabilities it keeps one score per row, which exact areas need; otherwise only sums. */
export function classificationEvaluator(target: ClassificationTarget): Evaluator {
  const classes = target.classes.length;
  const positive = positiveIndex(target);
  const counts = Array.from({ length: classes + 1 }, () => new Array<number>(classes).fill(0));
  const [negatives, positives] = [new ScoreList(), new ScoreList()];
  const calibration = new Calibration();
  const loss = { total: 0, weight: 0 };
  let counted = 0;
  return {
    add({ rows, label, prediction, probability, weight }) {
      for (let row = 0; row < rows; row++) {
        const actual = label[row];
        if (Number.isNaN(actual) || Number.isNaN(prediction[row])) continue;
        const rowWeight = weight ? weight[row] : 1;
        counted++;
        counts[actual][prediction[row]] += rowWeight;
        if (!probability || rowWeight === 0) continue;
        const judged = positive ?? prediction[row];
        const score = probability[classes * row + judged];
        // A class that the model does not know has no probability, so its rows count only as wrong predictions.
        if (Number.isNaN(score) || actual === classes) continue;
        loss.total += rowWeight * logLossOf(probability[classes * row + actual]);
        loss.weight += rowWeight;
        calibration.add(score, actual === judged, rowWeight);
        if (positive !== undefined) (actual === positive ? positives : negatives).add(score, rowWeight);
      }
    },
    result() {
      const confusion = counts.slice(0, sum(counts[classes]) > 0 ? classes + 1 : classes).map((row) => [...row]);
      const perClass = classMetrics(target.classes, confusion);
      const ranking = rank(negatives, positives, target.costs);
      const own = positive === undefined || perClass[positive].support === 0 ? undefined : perClass[positive];
      const metrics: Metrics = {
        ...(ranking && { areaUnderROC: ranking.areaUnderROC, areaUnderPR: ranking.areaUnderPR }),
        ...overallMetrics(perClass, confusion),
        ...(loss.weight > 0 && { logLoss: loss.total / loss.weight }),
        ...(own && { precision: own.precision, recall: own.recall, positiveF1: own.f1 }),
      };
      return {
        rows: counted,
        metrics,
        confusion,
        perClass,
        ...(ranking && { curves: ranking.curves, thresholds: ranking.thresholds }),
        ...(loss.weight > 0 && { calibration: calibration.result() }),
      };
    },
  };
}
