import type { Random } from '../../../../shared/base/random.ts';
import type { Growth } from '../params.ts';
import type { Shard } from '../trees/shard.ts';
import type { TreeHistograms } from './histograms.ts';
import type { Split, Sums } from './split-search.ts';

type Leaf = Sums & { histogram: number };

/**
 * Finds the one test that gains most when all the leaves of a level take it, as in an oblivious tree. Choosing once
 * for many leaves is hard to overfit. A leaf that the test does not suit is left as it is.
 */
export class LevelSearch {
  /** By bin: the summed gains with missing values on the right, and then those with them on the left. */
  private readonly gains: Float64Array;

  constructor(
    private readonly shard: Shard,
    private readonly histograms: TreeHistograms,
    private readonly directions: Int8Array,
    private readonly growth: Growth,
    private readonly random: Random,
  ) {
    this.gains = new Float64Array(2 * shard.mostBins);
  }

  /** Each leaf's split, or undefined where it stays a leaf. */
  find(leaves: readonly Leaf[], chanceGain: number): (Split | undefined)[] {
    const { histograms, gains, growth, random } = this;
    const noise = growth.splitNoise * chanceGain * Math.sqrt(leaves.length);
    let best = { feature: -1, bin: 0, missingLeft: false, merit: 0.5 };
    const count = histograms.sampleFeatures(growth.nodeColumnSample, random);
    for (let index = 0; index < count; index++) {
      const feature = histograms.sampled[index];
      const bins = histograms.bins[feature];
      const places = histograms.hasMissing(feature, leaves) ? 2 * bins : bins;
      for (let at = 0; at < places; at++) gains[at] = 0;
      for (const leaf of leaves) {
        this.addGains(leaf, feature, false);
        if (places > bins) this.addGains(leaf, feature, true);
      }
      let top = 0;
      for (let at = 1; at < places; at++) if (gains[at] > gains[top]) top = at;
      const merit = gains[top] + 2 * noise * (random() + random() + random());
      if (gains[top] > 0 && (best.feature < 0 || merit > best.merit)) {
        best = { feature, bin: top % bins, missingLeft: top >= bins, merit };
      }
    }
    return leaves.map((leaf) =>
      best.feature < 0 ? undefined : this.splitOf(leaf, best.feature, best.bin, best.missingLeft),
    );
  }

  /** Adds to `gains` what this leaf would gain at each bin. */
  private addGains(leaf: Leaf, feature: number, missingLeft: boolean): void {
    const { gains, histograms } = this;
    const { cells } = this.shard;
    const { l2 } = this.growth;
    const { hessian: allHessian, gradient: allGradient } = leaf;
    const first = leaf.histogram + histograms.starts[feature];
    const bins = histograms.bins[feature];
    const kind = histograms.kindOf(feature);
    const minHessian = ((this.growth.minLeafRows - 0.01) * allHessian) / leaf.rows;
    if (kind === 'sparse' && histograms.fillZeroBin(leaf.histogram, feature, leaf) < minHessian) return;
    const direction = this.directions[feature];
    const unsplit = (allGradient * allGradient) / (allHessian + l2);
    const place = missingLeft ? bins : 0;
    const carried = kind === 'category' ? 0 : 1;
    let hessian = missingLeft ? cells[first] : 0;
    let gradient = missingLeft ? cells[first + 1] : 0;
    for (let bin = kind === 'sparse' ? 0 : 1; bin < bins; bin++) {
      hessian = carried * hessian + cells[first + 2 * bin];
      gradient = carried * gradient + cells[first + 2 * bin + 1];
      if (hessian < minHessian || allHessian - hessian < minHessian) continue;
      const other = allGradient - gradient;
      const left = hessian + l2;
      const right = allHessian - hessian + l2;
      if (direction * (other * left - gradient * right) < 0) continue;
      gains[place + bin] += (gradient * gradient * right + other * other * left) / (left * right) - unsplit;
    }
  }

  private splitOf(leaf: Leaf, feature: number, bin: number, missingLeft: boolean): Split | undefined {
    const { gains, histograms } = this;
    const { cells } = this.shard;
    const place = missingLeft ? histograms.bins[feature] + bin : bin;
    gains[place] = 0;
    this.addGains(leaf, feature, missingLeft);
    if (gains[place] === 0) return undefined;
    const kind = histograms.kindOf(feature);
    const first = leaf.histogram + histograms.starts[feature];
    let hessian = 0;
    let gradient = 0;
    for (let at = kind === 'category' ? bin : Number(kind === 'number' && !missingLeft); at <= bin; at++) {
      hessian += cells[first + 2 * at];
      gradient += cells[first + 2 * at + 1];
    }
    const test = kind === 'category' ? [bin] : kind === 'number' ? histograms.lastBinOf(feature, bin) : bin;
    const unseen = kind === 'number' && !histograms.hasMissing(feature, [leaf]);
    return {
      feature,
      test,
      missingLeft: unseen ? 2 * hessian >= leaf.hessian : missingLeft,
      gain: Math.max(0, gains[place]),
      hessian,
      gradient,
    };
  }
}
