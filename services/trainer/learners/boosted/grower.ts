import type { Random } from '../../../../shared/base/random.ts';
import type { Growth } from '../params.ts';
import { subsetPicker } from '../trees/feature-subset.ts';
import type { NodeRows } from '../trees/grower.ts';
import type { Shard } from '../trees/shard.ts';
import type { TeamSum } from '../trees/team.ts';
import { TreeHistograms } from './histograms.ts';
import type { BoostedJob } from './job.ts';
import { LevelSearch } from './level-search.ts';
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
 * Grows trees leaf by leaf, always splitting the one that gains most, or symmetric ones level by level. In a team
 * every thread takes the same steps on its own rows, and shares its histograms and counts through `sum`.
 */
export class TreeGrower {
  private readonly histograms: TreeHistograms;
  private readonly search: SplitSearch;
  private readonly levelSearch: LevelSearch;
  private readonly directions: Int8Array;
  private readonly pick: (seed: number) => Int32Array;
  private readonly counts = [new Float64Array(1)];

  constructor(
    private readonly shard: Shard,
    { directions, statistics }: BoostedJob,
    private readonly growth: Growth,
    private readonly random: Random,
    /** Absent for a thread that has all the rows. */
    private readonly sum?: TeamSum,
  ) {
    const unused = new Set(
      statistics.filter(({ present }) => present < growth.targetEncodeFrom).map(({ feature }) => feature),
    );
    const features = new Int32Array(shard.table.features)
      .map((_, feature) => feature)
      .filter((feature) => !unused.has(feature));
    const pick = subsetPicker(features.length, Math.ceil(growth.columnSample * features.length));
    this.directions = directions;
    this.histograms = new TreeHistograms(shard);
    this.search = new SplitSearch(shard, this.histograms, directions, growth, random);
    this.levelSearch = new LevelSearch(shard, this.histograms, directions, growth, random);
    this.pick = (seed) => (growth.columnSample === 1 ? features : pick(seed).map((at) => features[at]));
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
    if (!this.canSplit(root)) return nodes;
    root.histogram = this.count(root);
    if (growth.symmetric) this.growLevels(nodes);
    else this.growLeaves(nodes);
    return nodes;
  }

  private isFull(nodes: readonly GrowingNode[]): boolean {
    return nodes.length + 1 >= 2 * this.growth.maxLeaves;
  }

  private growLeaves(nodes: GrowingNode[]): void {
    // Ascending by gain.
    const open: GrowingNode[] = [];
    for (let fresh = [nodes[0]]; ; ) {
      for (const node of fresh) {
        const split = this.search.find(node.histogram, node);
        if (!split || this.histograms.room < 2) this.release(node);
        if (!split) continue;
        node.split = split;
        let at = open.length;
        for (; at > 0 && (open[at - 1].split as Split).gain >= split.gain; at--) open[at] = open[at - 1];
        open[at] = node;
      }
      const best = open.pop();
      if (!best || this.isFull(nodes)) return;
      fresh = this.branch(best, nodes);
    }
  }

  private growLevels(nodes: GrowingNode[]): void {
    let open = [nodes[0]];
    for (let level = 0; level < this.growth.maxDepth && open.length > 0; level++) {
      const splits = this.levelSearch.find(open, this.search.chanceGain);
      const next: GrowingNode[] = [];
      for (let at = 0; at < open.length; at++) {
        if (this.isFull(nodes) || this.histograms.room < 1) return;
        open[at].split = splits[at];
        if (splits[at]) next.push(...this.branch(open[at], nodes));
        else next.push(open[at]);
      }
      open = next;
    }
  }

  /** Makes a node's split. Returns those of its children that may split in turn, each with its histogram. */
  private branch(node: GrowingNode, nodes: GrowingNode[]): GrowingNode[] {
    const children = this.divide(node, node.split as Split);
    node.children = nodes.length;
    nodes.push(children[0], children[1]);
    if (children[0].rows > children[1].rows) children.reverse();
    const [smaller, larger] = children;
    if (this.isFull(nodes) || !this.canSplit(larger)) {
      this.release(node);
      return [];
    }
    smaller.histogram = this.count(smaller);
    if (node.histogram >= 0) this.shard.subtract(node.histogram, smaller.histogram, this.histograms.size);
    larger.histogram = node.histogram >= 0 ? node.histogram : this.count(larger);
    if (this.canSplit(smaller)) return children;
    this.release(smaller);
    return [larger];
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

  private release(node: GrowingNode): void {
    if (node.histogram >= 0) this.histograms.release(node.histogram);
    node.histogram = -1;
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
