import { type Accumulator, FIELDS_PER_PASS, PASS_BYTES, WINDOW_BYTES } from './kernel-source.ts';
import type { Shard } from './shard.ts';

/** Rows added to a histogram at a time, so that later passes find their records in cache. */
const RUN_ROWS = 1024;

const PASS_WORDS = PASS_BYTES / 4;

/** Groups stored features into the passes that the kernel makes over a shard's rows, and runs them. */
export class Passes {
  private readonly shard: Shard;
  /** The kernel's description of each pass, beside where its window starts and how many fields it has. */
  private readonly words: Int32Array;
  private readonly windows: Int32Array;
  private readonly widths: Int32Array;
  private count = 0;

  constructor(shard: Shard) {
    const { kernel, table } = shard;
    this.shard = shard;
    this.words = new Int32Array(kernel.buffer, kernel.address.passes, PASS_WORDS * table.fields.length);
    this.windows = new Int32Array(table.fields.length);
    this.widths = new Int32Array(table.fields.length);
  }

  clear(): void {
    this.count = 0;
  }

  /** Features are added in ascending order. `first` is where the feature's cells start within a histogram. */
  add(feature: number, first: number, slope = 0, intercept = 0): void {
    const { words, windows, widths } = this;
    const { offset, mask } = this.shard.table.fields[feature];
    let pass = this.count - 1;
    if (pass < 0 || widths[pass] === FIELDS_PER_PASS || offset + 3 > windows[pass] + WINDOW_BYTES) {
      pass = this.count++;
      windows[pass] = offset;
      widths[pass] = 0;
    }
    const word = pass * PASS_WORDS + widths[pass]++;
    words[word] = (0x020100 + 0x010101 * (offset - windows[pass])) | ~mask;
    words[word + FIELDS_PER_PASS] = 8 * first;
    words[word + 2 * FIELDS_PER_PASS] = slope;
    words[word + 3 * FIELDS_PER_PASS] = intercept;
  }

  /** Adds a range of the shard's order to a histogram. `pairs` is the address of what each row adds. */
  run(accumulator: Accumulator, histogram: number, pairs: number, start: number, end: number): void {
    const { kernel, table, layout } = this.shard;
    const { address } = kernel;
    const routines = kernel[accumulator];
    // The processor reads ahead by itself where a node has most of the rows.
    const scattered = !this.shard.fitsCache && 2 * (end - start) < this.shard.rows;
    for (let at = start; at < end; at += RUN_ROWS) {
      const from = address.order + 4 * at;
      const to = address.order + 4 * Math.min(end, at + RUN_ROWS);
      if (scattered) kernel.touch(from, to, pairs, address.records, table.recordBytes);
      for (let pass = 0; pass < this.count; pass++) {
        routines[this.widths[pass] - 1](
          from,
          to,
          address.passes + PASS_BYTES * pass,
          address.cells + 8 * histogram,
          pairs,
          address.records + this.windows[pass],
          table.recordBytes,
          8 * layout.size,
          address.records + table.classField.offset,
          table.classField.mask,
        );
      }
    }
  }
}
