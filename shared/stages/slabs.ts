/**
 * A pipeline's number columns are cut from a few shared arrays. For one row, moving from one typed array to the next
 * costs several times the arithmetic, so a stage that takes many columns loops over their places in one array instead.
 */
import type { NumberColumn, NumberType } from '../frame/types.ts';
import { CHUNK_ROWS } from './stage.ts';

const SLAB_COLUMNS = 64;

/** A cache line more than a chunk, or every column's first row would compete for the same cache sets. */
const STRIDE = CHUNK_ROWS + 8;

/** Hands out columns of CHUNK_ROWS rows. A column's null flags start at the same index of their array as its values. */
export class Slabs {
  private values = new Float64Array(0);
  private nulls = new Uint8Array(0);
  private next = 0;

  take(type: NumberType): NumberColumn {
    if (this.next === this.values.length) {
      this.values = new Float64Array(SLAB_COLUMNS * STRIDE);
      this.nulls = new Uint8Array(SLAB_COLUMNS * STRIDE);
      this.next = 0;
    }
    const [start, end] = [this.next, this.next + CHUNK_ROWS];
    this.next += STRIDE;
    return { type, values: this.values.subarray(start, end), nulls: this.nulls.subarray(start, end) };
  }
}

/** Items whose numbers share one array, with the index at which each one's start. */
export interface Slab<Item> {
  values: Float64Array;
  starts: Int32Array;
  items: Item[];
}

/** Groups items by the memory that their numbers are in. An array that shares none is a group of one. */
export function bySlab<Item>(items: readonly Item[], numbersOf: (item: Item) => Float64Array): Slab<Item>[] {
  const groups = new Map<ArrayBufferLike, Item[]>();
  for (const item of items) {
    const { buffer } = numbersOf(item);
    const group = groups.get(buffer);
    if (group) group.push(item);
    else groups.set(buffer, [item]);
  }
  return [...groups].map(([buffer, group]) => ({
    values: new Float64Array(buffer),
    starts: Int32Array.from(group, (item) => numbersOf(item).byteOffset / 8),
    items: group,
  }));
}
