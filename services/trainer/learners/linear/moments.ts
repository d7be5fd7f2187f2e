import { type Block, forEachEntry } from '../../../../shared/model/execution/vector.ts';
import type { TrainingSet } from '../types.ts';

/** Weighted statistics per position of a vector. */
export interface Moments {
  totalWeight: number;
  mean: Float64Array;
  /** Exactly 0 for a constant position. */
  deviation: Float64Array;
}

/** Spark's iterative solvers use the sample standard deviation, and its normal equations the population's. */
export type Convention = 'sample' | 'population';

export function widthOf(blocks: readonly { width: number }[]): number {
  return blocks.reduce((sum, block) => sum + block.width, 0);
}

export function momentsOf(blocks: readonly Block[], { rows, weights }: TrainingSet, convention: Convention): Moments {
  const width = widthOf(blocks);
  const mean = new Float64Array(width);
  const deviation = new Float64Array(width);
  const storedWeight = new Float64Array(width);
  let weight = 0;
  let totalWeight = 0;
  let pairWeight = 0;

  // West's update over the stored values, which keeps a constant column's spread at exactly zero.
  function add(position: number, value: number): void {
    const offset = value - mean[position];
    storedWeight[position] += weight;
    mean[position] += offset * (weight / storedWeight[position]);
    deviation[position] += weight * offset * (value - mean[position]);
  }

  for (let row = 0; row < rows; row++) {
    weight = weights ? weights[row] : 1;
    if (weight === 0) continue;
    pairWeight += weight * totalWeight;
    totalWeight += weight;
    forEachEntry(blocks, row, add);
  }
  // W − Σw²/W, in a form that does not cancel when one row outweighs the rest.
  const divisor = convention === 'sample' ? (2 * pairWeight) / totalWeight : totalWeight;
  for (let position = 0; position < width; position++) {
    const share = storedWeight[position] / totalWeight;
    const implicitZeros = mean[position] ** 2 * share * (totalWeight - storedWeight[position]);
    const squares = deviation[position] + implicitZeros;
    deviation[position] = squares > 0 && divisor > 0 ? Math.sqrt(squares / divisor) : 0;
    mean[position] *= share;
  }
  return { totalWeight, mean, deviation };
}
