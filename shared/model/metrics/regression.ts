import type { Evaluator } from './types.ts';

/** Runs in constant memory. `r2` is absent when every label is the same. */
export function regressionEvaluator(): Evaluator {
  const sums = { rows: 0, weight: 0, squaredError: 0, absoluteError: 0, labelMean: 0, labelSquares: 0 };
  return {
    add({ rows, label, prediction, weight }) {
      for (let row = 0; row < rows; row++) {
        const error = label[row] - prediction[row];
        if (Number.isNaN(error)) continue;
        const rowWeight = weight ? weight[row] : 1;
        sums.rows++;
        if (rowWeight === 0) continue;
        sums.weight += rowWeight;
        sums.squaredError += rowWeight * error * error;
        sums.absoluteError += rowWeight * Math.abs(error);
        // Welford's update, which stays exact for labels far from zero.
        const gap = label[row] - sums.labelMean;
        sums.labelMean += gap * (rowWeight / sums.weight);
        sums.labelSquares += rowWeight * gap * (label[row] - sums.labelMean);
      }
    },
    result() {
      if (sums.weight === 0) return { rows: sums.rows, metrics: {} };
      const mse = sums.squaredError / sums.weight;
      const r2 = sums.labelSquares > 0 ? { r2: 1 - sums.squaredError / sums.labelSquares } : {};
      return { rows: sums.rows, metrics: { rmse: Math.sqrt(mse), mse, mae: sums.absoluteError / sums.weight, ...r2 } };
    },
  };
}
