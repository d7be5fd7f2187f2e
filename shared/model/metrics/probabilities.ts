// Measures of the probabilities themselves, whatever class was then chosen.
import type { CalibrationBin } from './types.ts';

const BINS = 10;

/** The loss of giving `probability` to the true class. Clipped as in scikit-learn, so that one row costs at most 36. */
export function logLossOf(probability: number): number {
  return -Math.log(Math.max(Number.EPSILON, Math.min(1 - Number.EPSILON, probability)));
}

/** Compares probabilities with how often they came true, in bins of equal width that include their upper edge. */
export class Calibration {
  private readonly bins = Array.from({ length: BINS }, () => ({ predicted: 0, observed: 0, rows: 0 }));

  add(probability: number, cameTrue: boolean, weight: number): void {
    const bin = this.bins[Math.max(0, Math.min(BINS, Math.ceil(probability * BINS)) - 1)];
    bin.predicted += weight * probability;
    bin.observed += cameTrue ? weight : 0;
    bin.rows += weight;
  }

  result(): CalibrationBin[] {
    return this.bins
      .filter(({ rows }) => rows > 0)
      .map(({ predicted, observed, rows }) => ({ predicted: predicted / rows, observed: observed / rows, rows }));
  }
}
