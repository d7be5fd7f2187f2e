import { Passes } from './passes.ts';
import type { Shard } from './shard.ts';

/** Hands out a shard's histograms and counts its rows into them. */
export class Histograms {
  private readonly shard: Shard;
  private readonly free: number[] = [];
  private readonly passes: Passes;

  constructor(shard: Shard) {
    const { cells, histogramSize } = shard;
    this.shard = shard;
    for (let end = cells.length; end > 0; end -= histogramSize) this.free.push(end - histogramSize);
    this.passes = new Passes(shard);
  }

  /**
   * A new histogram of a range of the shard's order. Only the cells of `features`, which ascend, are defined, and of
   * those not the zero bins of sparse features.
   */
  count(features: Int32Array, start: number, end: number): number {
    const { shard, passes } = this;
    const { table, layout, pairs, counts, kernel } = shard;
    const histogram = this.free.pop();
    if (histogram === undefined) throw new Error('Tree fitting ran out of histograms');
    this.clear(histogram, features);
    passes.clear();
    for (let index = 0; index < features.length && features[index] < table.fields.length; index++) {
      passes.add(features[index], table.firstSlot[features[index]] * layout.size);
    }
    const accumulator = layout.classes > 0 ? 'accumulateClasses' : 'accumulate';
    passes.run(accumulator, histogram, kernel.address.pairs, start, end);
    if (layout.counted) passes.run(accumulator, histogram + 2, kernel.address.counts, start, end);
    if (features[features.length - 1] >= table.fields.length) {
      shard.addSparse(histogram, pairs, start, end);
      if (layout.counted) shard.addSparse(histogram + 2, counts, start, end);
    }
    return histogram;
  }

  subtract(histogram: number, other: number): void {
    this.shard.subtract(histogram, other, this.shard.histogramSize);
  }

  release(histogram: number): void {
    this.free.push(histogram);
  }

  private clear(histogram: number, features: Int32Array): void {
    const { table, cells, layout, histogramSize } = this.shard;
    if (features.length === table.features) {
      cells.fill(0, histogram, histogram + histogramSize);
      return;
    }
    for (let index = 0; index < features.length; index++) {
      const end = histogram + table.firstSlot[features[index] + 1] * layout.size;
      for (let at = histogram + table.firstSlot[features[index]] * layout.size; at < end; at++) cells[at] = 0;
    }
  }
}
