import type { Random } from '../../../../shared/base/random.ts';
import type { Growth } from '../params.ts';
import { rank } from '../trees/rank.ts';
import type { Shard } from '../trees/shard.ts';
import type { TreeHistograms } from './histograms.ts';

/** A category joins a set only with about this many rows at the node. Any category may be split off alone. */
const SET_ROWS = 30;

/** Gains below this share of what chance gives are the rounding of sums. */
const MIN_GAIN = 1e-9;

/** The sums over a node's sampled rows. */
export interface Sums {
  hessian: number;
  gradient: number;
  rows: number;
}

/** `hessian` and `gradient` are those of the left side. */
export interface Split {
  feature: number;
  /** The table's last bin that goes left, or the bins of the categories that do. */
  test: number | number[];
  missingLeft: boolean;
  gain: number;
  hessian: number;
  gradient: number;
}

/** Finds the split of a node that lowers the second-order estimate of the loss the most. */
export class SplitSearch {
  /** What a split gains on average where there is nothing to find. Set for each tree. */
  chanceGain = 0;
  private readonly cells: Float64Array;
  private readonly l2: number;
  private hessian = 0.5;
  private gradient = 0.5;
  private minHessian = 0.5;
  private setHessian = 0.5;
  /** The best split so far of the feature in hand, by the sum of its sides' scores. */
  private score = 0.5;
  private leftHessian = 0.5;
  private leftGradient = 0.5;
  private bin = 0;
  private missingLeft = false;
  /** How many of `ranked` go left, or 0 for the one category in `bin`. */
  private setSize = 0;
  private readonly ranked = new Int32Array(256);
  private readonly keys = new Float64Array(256);

  constructor(
    shard: Shard,
    private readonly histograms: TreeHistograms,
    private readonly directions: Int8Array,
    private readonly growth: Growth,
    private readonly random: Random,
  ) {
    this.cells = shard.cells;
    this.l2 = growth.l2;
  }

  find(histogram: number, sums: Sums): Split | undefined {
    const { histograms, random, growth } = this;
    const { sampled, starts, bins } = histograms;
    const { hessian, gradient, rows } = sums;
    this.hessian = hessian;
    this.gradient = gradient;
    this.minHessian = ((growth.minLeafRows - 0.01) * hessian) / rows;
    this.setHessian = (SET_ROWS * hessian) / rows;
    const unsplit = (gradient * gradient) / (hessian + this.l2);
    const least = unsplit * (1 + MIN_GAIN) + MIN_GAIN * this.chanceGain;
    const noise = growth.splitNoise * this.chanceGain;
    const best: Split = { feature: -1, test: 0, missingLeft: false, gain: 0.5, hessian: 0.5, gradient: 0.5 };
    let bestMerit = -Infinity;
    const count = histograms.sampleFeatures(growth.nodeColumnSample, random);
    for (let index = 0; index < count; index++) {
      const feature = sampled[index];
      const first = histogram + starts[feature];
      const kind = histograms.kindOf(feature);
      this.score = least;
      if (kind === 'category') this.tryCategories(first, bins[feature]);
      else if (kind === 'number') this.tryNumber(first, bins[feature], this.directions[feature]);
      else if (histograms.fillZeroBin(histogram, feature, sums) >= this.minHessian)
        this.tryThresholds(first, 0, bins[feature] - 1, 0, false);
      if (this.score === least) continue;
      const merit = noise > 0 ? this.score + noise * (random() + random() + random()) * 2 : this.score;
      if (merit <= bestMerit) continue;
      bestMerit = merit;
      best.feature = feature;
      best.gain = this.score - unsplit;
      best.hessian = this.leftHessian;
      best.gradient = this.leftGradient;
      best.missingLeft = this.missingLeft;
      best.test =
        kind === 'category' && this.setSize > 0 ? Array.from(this.ranked.subarray(0, this.setSize)) : this.bin;
    }
    return best.feature < 0 ? undefined : this.finish(best, histogram + starts[best.feature]);
  }

  /** Restates a split in the table's bins, and settles what the node's rows leave open. */
  private finish(split: Split, first: number): Split {
    const { cells, histograms } = this;
    const { feature, test } = split;
    const kind = histograms.kindOf(feature);
    if (kind === 'sparse' || typeof test !== 'number') return split;
    if (kind === 'category') return { ...split, test: [test] };
    // Across bins without rows, the threshold goes halfway. Missing values that were never seen follow the heavier side.
    let last = test;
    const end = this.growth.randomThresholds ? 0 : histograms.bins[feature];
    while (last + 1 < end && cells[first + 2 * (last + 1)] === 0) last++;
    split.test = (histograms.lastBinOf(feature, test) + histograms.lastBinOf(feature, last)) >> 1;
    if (cells[first] === 0) split.missingLeft = 2 * split.hessian >= this.hessian;
    return split;
  }

  /** Records the split with these sums on its left if it is allowed and, less `handicap`, the feature's best so far. */
  private improves(hessian: number, gradient: number, handicap: number): boolean {
    const otherHessian = this.hessian - hessian;
    if (hessian < this.minHessian || otherHessian < this.minHessian) return false;
    const other = this.gradient - gradient;
    const score = (gradient * gradient) / (hessian + this.l2) + (other * other) / (otherHessian + this.l2) - handicap;
    if (!(score > this.score)) return false;
    this.score = score;
    this.leftHessian = hessian;
    this.leftGradient = gradient;
    return true;
  }

  /** Tries the thresholds after the bins `from` to `last`, with bin 0 on the left if `missingLeft`. */
  private tryThresholds(first: number, from: number, last: number, direction: number, missingLeft: boolean): void {
    const { cells, l2, minHessian, hessian: allHessian, gradient: allGradient } = this;
    const maxHessian = allHessian - minHessian;
    let hessian = missingLeft ? cells[first] : 0;
    let gradient = missingLeft ? cells[first + 1] : 0;
    let { score } = this;
    for (let bin = Math.min(from, 1); bin <= last; bin++) {
      hessian += cells[first + 2 * bin];
      gradient += cells[first + 2 * bin + 1];
      if (bin < from || hessian < minHessian) continue;
      if (hessian > maxHessian) break;
      const other = allGradient - gradient;
      const left = hessian + l2;
      const right = allHessian - hessian + l2;
      const found = (gradient * gradient * right + other * other * left) / (left * right);
      if (found > score && direction * (other * left - gradient * right) >= 0) {
        score = found;
        this.leftHessian = hessian;
        this.leftGradient = gradient;
        this.bin = bin;
      }
    }
    if (score > this.score) this.missingLeft = missingLeft;
    this.score = score;
  }

  private tryNumber(first: number, bins: number, direction: number): void {
    const { cells } = this;
    let from = 1;
    let last = bins - 1;
    if (this.growth.randomThresholds) {
      while (from < last && cells[first + 2 * from] === 0) from++;
      while (last > from && cells[first + 2 * last] === 0) last--;
      from += Math.floor(this.random() * (last - from));
      last = from;
    }
    this.tryThresholds(first, from, last, direction, false);
    if (cells[first] > 0) this.tryThresholds(first, from, last, direction, true);
  }

  private tryCategories(first: number, bins: number): void {
    const { cells, ranked } = this;
    this.missingLeft = false;
    this.setSize = 0;
    let count = 0;
    for (let bin = 1; bin < bins; bin++) {
      const hessian = cells[first + 2 * bin];
      if (this.improves(hessian, cells[first + 2 * bin + 1], 0)) this.bin = bin;
      if (hessian >= this.setHessian) ranked[count++] = bin;
    }
    if (count > 3) this.trySets(first, count);
  }

  /**
   * Ranks the common categories by their steps and tries each end of the ranking. Sorting noise gains about 2/π of
   * `chanceGain` for each category, so a set has to gain that much more than other splits.
   */
  private trySets(first: number, count: number): void {
    const { cells, ranked } = this;
    const keys = this.keys.subarray(0, count);
    for (let at = 0; at < count; at++) {
      keys[at] = cells[first + 2 * ranked[at] + 1] / (cells[first + 2 * ranked[at]] + this.setHessian);
    }
    rank(keys);
    for (let at = 0; at < count; at++) keys[at] = ranked[keys[at]];
    const handicap = (2 / Math.PI) * (count - 2) * this.chanceGain;
    let descends = false;
    for (let side = 0; side < 2; side++) {
      let hessian = 0;
      let gradient = 0;
      for (let size = 1; size < count; size++) {
        const cell = first + 2 * (keys[side === 0 ? size - 1 : count - size] | 0);
        hessian += cells[cell];
        gradient += cells[cell + 1];
        // The listed side is the lighter one, so that rare and unseen categories follow the heavier.
        if (2 * hessian > this.hessian) break;
        if (!this.improves(hessian, gradient, handicap)) continue;
        this.setSize = size;
        descends = side === 1;
      }
    }
    for (let at = 0; at < this.setSize; at++) ranked[at] = keys[descends ? count - 1 - at : at];
  }
}
