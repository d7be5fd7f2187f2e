import type { Outcomes } from '../../../shared/model/metrics/index.ts';
import type { Residuals } from '../../../shared/model/metrics/run-report.ts';
import { allRows, filterRows, thinRows } from '../data/rows.ts';

const POINTS = 2000;
const BINS = 40;
/** The share at each end that may lie outside the histogram's range, so that one outlier cannot flatten it. */
const TAIL = 0.005;

export function residualsOf({ rows, label, prediction }: Outcomes): Residuals {
  const scored = filterRows(allRows(rows), (row) => !Number.isNaN(prediction[row]));
  const points = Array.from(thinRows(scored, POINTS), (row) => ({ actual: label[row], predicted: prediction[row] }));
  if (points.length === 0) return { points, histogram: [] };

  const sampled = Float64Array.from(points, ({ actual, predicted }) => actual - predicted).sort();
  const outside = Math.floor(sampled.length * TAIL);
  const [low, high] = [sampled[outside], sampled[sampled.length - 1 - outside]];
  const [start, width] = high > low ? [low, (high - low) / BINS] : [low - 0.5, 1 / BINS];
  const histogram = Array.from({ length: BINS }, (_, bin) => ({
    from: start + bin * width,
    to: start + (bin + 1) * width,
    count: 0,
  }));
  for (const row of scored) {
    const bin = Math.floor((label[row] - prediction[row] - start) / width);
    histogram[Math.max(0, Math.min(BINS - 1, bin))].count++;
  }
  return { points, histogram };
}
