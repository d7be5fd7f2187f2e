import type { Gbt, RandomForest } from '../params.ts';
import type { TrainingSet } from '../types.ts';
import { gridFor, snap } from './exact-sums.ts';
import type { GrownTree } from './grower.ts';
import type { GrowthPlan } from './plan.ts';
import { MAX_DRAWS } from './sampling.ts';
import { sharedArray } from './table.ts';
import type { Exchange } from './team.ts';

/** Labels and weights in memory that threads share. */
export interface Targets {
  /** Class indices, or numbers less their mean, `centre`: a large offset would use up the precision of sums. */
  labels: Float64Array;
  centre: number;
  /** Scaled so that the largest is about 1, and on a grid. */
  weights?: Float64Array;
  totalWeight: number;
}

export interface ForestJob extends Targets {
  kind: 'forest';
  params: RandomForest;
  plan: GrowthPlan;
  seed: number;
  /** Counts the trees that threads have taken on. */
  claimed: Int32Array;
}

export interface GbtJob extends Targets {
  kind: 'gbt';
  params: Gbt;
  plan: GrowthPlan;
  seed: number;
  /** 1 for each row that early stopping holds back. */
  heldBack?: Uint8Array;
  exchange: Exchange;
}

export interface TreeReport extends GrownTree {
  index: number;
  validationLoss?: number;
  /** Set on a tree that did not help enough to be kept. It is the last. */
  rejected?: boolean;
}

export function targetsOf(data: TrainingSet, regression: boolean): Targets {
  const { rows } = data;
  const labels = sharedArray(Float64Array, rows);
  labels.set(data.labels.subarray(0, rows));
  let weights: Float64Array | undefined;
  let totalWeight = rows;
  if (data.weights) {
    const given = data.weights.subarray(0, rows);
    const unit = 2 ** Math.ceil(Math.log2(given.reduce((most, weight) => Math.max(most, weight))));
    const grid = gridFor((MAX_DRAWS * given.reduce((sum, weight) => sum + weight)) / unit);
    weights = sharedArray(Float64Array, rows);
    for (let row = 0; row < rows; row++) weights[row] = snap(given[row] / unit, grid);
    totalWeight = weights.reduce((sum, weight) => sum + weight);
  }
  let centre = 0;
  if (regression) {
    for (let row = 0; row < rows; row++) centre += weights ? weights[row] * labels[row] : labels[row];
    centre /= totalWeight;
    // A row without weight is never fitted, and its label must not coarsen the grid of the others.
    for (let row = 0; row < rows; row++) labels[row] = weights?.[row] === 0 ? 0 : labels[row] - centre;
  }
  return { labels, centre, weights, totalWeight };
}
