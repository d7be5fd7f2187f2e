import type { Random } from '../../../../shared/base/random.ts';
import type { Growth } from '../params.ts';
import { subsetPicker } from '../trees/feature-subset.ts';
import type { NodeRows } from '../trees/grower.ts';
import type { Shard } from '../trees/shard.ts';
import type { TeamSum } from '../trees/team.ts';
import { TreeHistograms } from './histograms.ts';
import { type Split, SplitSearch, type Sums } from './split-search.ts';

export interface GrowingNode extends NodeRows, Sums {
  depth: number;
  /** The Newton step, held between `low` and `high`, the bounds that monotone constraints put on the node. */
  value: number;
  low: number;
  high: number;
  /** Over all threads' rows, or −1. */
  histogram: number;
  /** The best split. It has been made if the node has children. */
  split: Split | undefined;
  /** The place of the left child, which the right one follows, or 0 in a leaf. */
  children: number;
}

/**
 * Grows trees leaf by leaf, always splitting the one that gains most. In a team every thread takes the same steps on
 * its own rows, and shares its histograms and counts through `sum`.
 */
export class LeafwiseGrower {
  private readonly histograms: TreeHistograms;
  private readonly search: SplitSearch;
  private readonly pick: (seed: number) => Int32Array;
  private readonly counts = [new Float64Array(1)];

  constructor(
    private readonly shard: Shard,
    private readonly directions: Int8Array,
    private readonly growth: Growth,
    private readonly random: Random,
    /** Absent for a thread that has all the rows. */
    private readonly sum?: TeamSum,
  ) {
    const { features } = shard.table;
    this.histograms = new TreeHistograms(shard);
    this.search = new SplitSearch(shard, this.histograms, directions, growth, random);
    this.pick = subsetPicker(features, Math.ceil(growth.columnSample * features));
  }

  /** Fits the first `count` rows of the shard's order, and takes the rest along. `totals` are the whole team's. */
  grow(count: number, totals: Float64Array): GrowingNode[] {
    const { histograms, growth, random } = this;
    histograms.reset(this.pick(random() * 2 ** 32), growth.treeBins, random);
    this.search.chanceGain = totals[2] / totals[0];
    const root = this.nodeOf(totals[0], totals[1], this.teamCount(count), 0, -Infinity, Infinity);
    root.end = root.restStart = count;
    root.restEnd = this.shard.rows;
    const nodes = [root];
    const open: GrowingNode[] = [];
    if (this.canSplit(root)) this.examine(root, this.count(root), open);
    for (let leaves = 2; leaves <= growth.maxLeaves && open.length > 0; leaves++) {
      const node = open.pop() as GrowingNode;
      node.children = nodes.length;
      const [left, right] = this.divide(node, node.split as Split);
      nodes.push(left, right);
      if (leaves === growth.maxLeaves) break;
      if (left.rows <= right.rows) this.examineChildren(node, left, right, open);
      else this.examineChildren(node, right, left, open);
    }
    return nodes;
  }

  private nodeOf(
    hessian: number,
    gradient: number,
    rows: number,
    depth: number,
    low: number,
    high: number,
  ): GrowingNode {
    const value = Math.max(low, Math.min(high, gradient / (hessian + this.growth.l2) || 0));
    return {
      start: 0,
      end: 0,
      restStart: 0,
      restEnd: 0,
      hessian,
      gradient,
      rows,
      depth,
      value,
      low,
      high,
      histogram: -1,
      split: undefined,
      children: 0,
    };
  }

  private teamCount(count: number): number {
    if (!this.sum) return count;
    this.counts[0][0] = count;
    this.sum(this.counts);
    return this.counts[0][0];
  }

  private canSplit({ depth, rows, hessian }: GrowingNode): boolean {
    const { maxDepth, minLeafRows } = this.growth;
    return depth < maxDepth && rows >= 2 * minLeafRows && hessian > 0 && this.histograms.size > 0;
  }

  private count({ start, end }: GrowingNode): number {
    const histogram = this.histograms.count(start, end);
    this.sum?.([this.shard.cells.subarray(histogram, histogram + this.histograms.size)]);
    return histogram;
  }

  /** Finds a node's split and puts it into `open`, which ascends by gain. It keeps its histogram if there is room. */
  private examine(node: GrowingNode, histogram: number, open: GrowingNode[]): void {
    const split = this.canSplit(node) ? this.search.find(histogram, node) : undefined;
    if (split && this.histograms.room >= 2) node.histogram = histogram;
    else this.histograms.release(histogram);
    if (!split) return;
    node.split = split;
    let at = open.length;
    for (; at > 0 && (open[at - 1].split as Split).gain >= split.gain; at--) open[at] = open[at - 1];
    open[at] = node;
  }

  private examineChildren(parent: GrowingNode, smaller: GrowingNode, larger: GrowingNode, open: GrowingNode[]): void {
    if (!this.canSplit(larger)) {
      if (parent.histogram >= 0) this.histograms.release(parent.histogram);
      return;
    }
    const counted = this.count(smaller);
    if (parent.histogram >= 0) this.shard.subtract(parent.histogram, counted, this.histograms.size);
    this.examine(smaller, counted, open);
    this.examine(larger, parent.histogram >= 0 ? parent.histogram : this.count(larger), open);
  }

  private divide(node: GrowingNode, split: Split): GrowingNode[] {
    const { shard } = this;
    const { hessian, gradient, feature } = split;
    shard.setTest(split, split.missingLeft || feature >= shard.table.fields.length ? 0 : 1);
    const middle = shard.partition(node.start, node.end);
    const rows = this.teamCount(middle - node.start);
    const { low, high } = node;
    const left = this.nodeOf(hessian, gradient, rows, node.depth + 1, low, high);
    const right = this.nodeOf(
      node.hessian - hessian,
      node.gradient - gradient,
      node.rows - rows,
      left.depth,
      low,
      high,
    );
    left.start = node.start;
    left.end = right.start = middle;
    right.end = node.end;
    left.restStart = node.restStart;
    left.restEnd = right.restStart = shard.partition(node.restStart, node.restEnd);
    right.restEnd = node.restEnd;
    if (this.directions[feature] !== 0) {
      const [lower, upper] = this.directions[feature] > 0 ? [left, right] : [right, left];
      lower.high = upper.low = (left.value + right.value) / 2;
    }
    return [left, right];
  }
}
