import type { Random } from '../../../../shared/base/random.ts';
import { gridFor, snap } from '../trees/exact-sums.ts';
import type { GrowingNode } from './grower.ts';

/** Labels and weights are about 1, so no sum over rows comes near this many times their weight. */
const HEADROOM = 256;

/** Keeps a row that the model is sure of from vanishing on the grid. */
const MIN_HESSIAN = 1e-7;

/** Gives each row its pair of hessian and negative gradient, on the grid that makes sums exact, and adds them up. */
export class Gradients {
  /** The sums of hessians, of gradients, and of squared gradients. */
  readonly totals = new Float64Array(3);
  readonly grid: number;

  constructor(
    private readonly pairs: Float64Array,
    totalWeight: number,
  ) {
    this.grid = gridFor(HEADROOM * totalWeight);
  }

  set(row: number, weight: number, hessian: number, gradient: number): void {
    const { pairs, totals, grid } = this;
    const first = snap(weight * (hessian + MIN_HESSIAN), grid);
    const second = snap(weight * gradient, grid);
    const square = second * second;
    pairs[2 * row] = first;
    pairs[2 * row + 1] = second;
    totals[0] += first;
    totals[1] += second;
    totals[2] += snap(Math.min(square, HEADROOM), grid);
  }
}

/** Tracks the margins of a shard's rows under one loss. Margins start at 0, or for classes at the target's base. */
export interface Objective {
  /** Sets the gradients of the first `count` rows of the shard's order. */
  setGradients(count: number, random: Random): void;
  /** The Newton step of each leaf, one number for each output. */
  steps(leaves: readonly GrowingNode[], l2: number): Float64Array;
  /** Adds the outputs at `steps[at]` to the margins of a range of the shard's order. */
  advance(start: number, end: number, steps: Float64Array, at: number): void;
  /** Writes the margins of these rows, one row after another. */
  readMargins(rows: Int32Array, into: Float64Array): void;
}

/** What an objective works on. `labels` and `weights` are those of the shard's rows. */
export interface Rows {
  order: Int32Array;
  labels: Float64Array;
  weights: Float64Array;
  gradients: Gradients;
}
