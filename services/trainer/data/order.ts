import { mix32 } from '../../../shared/base/random.ts';
import type { NumberColumn, StringColumn } from '../../../shared/model/frame/types.ts';

export type ValueColumn = NumberColumn | StringColumn;

/** 64 bits per row that depend on its values alone. */
export interface RowHashes {
  high: Uint32Array;
  low: Uint32Array;
}

const GOLDEN = 0x9e3779b9;
const NULL_BITS = 0x7ff80001;

export function hashRows(columns: readonly ValueColumn[], rows: number): RowHashes {
  const high = new Uint32Array(rows);
  const low = new Uint32Array(rows);
  const absorb = (row: number, first: number, second: number): void => {
    const mixed = mix32((high[row] ^ first) + GOLDEN);
    low[row] = mix32((low[row] ^ second) + mixed);
    high[row] = mix32(mixed + low[row]);
  };
  for (const column of columns) {
    if (column.type === 'string') {
      for (let row = 0; row < rows; row++) {
        const text = column.values[row];
        if (text !== null) for (let at = 0; at < text.length; at++) absorb(row, text.charCodeAt(at), at);
        absorb(row, text === null ? NULL_BITS : text.length, NULL_BITS);
      }
      continue;
    }
    const { values } = column;
    const words = new Uint32Array(values.buffer, values.byteOffset, rows * 2);
    for (let row = 0; row < rows; row++) {
      if (Number.isNaN(values[row])) absorb(row, NULL_BITS, NULL_BITS);
      else absorb(row, words[2 * row], words[2 * row + 1]);
    }
  }
  return { high, low };
}

/** A radix sort of `rows` by hash: a shuffle that does not depend on the order they came in. Reuses `rows`. */
export function sortByHash(rows: Uint32Array, { high, low }: RowHashes): Uint32Array {
  let from = rows;
  let to: Uint32Array = new Uint32Array(rows.length);
  for (const words of [low, high]) {
    for (const shift of [0, 16]) {
      const starts = new Uint32Array(2 ** 16 + 1);
      for (let at = 0; at < from.length; at++) starts[((words[from[at]] >>> shift) & 0xffff) + 1]++;
      for (let digit = 1; digit < starts.length; digit++) starts[digit] += starts[digit - 1];
      for (let at = 0; at < from.length; at++) to[starts[(words[from[at]] >>> shift) & 0xffff]++] = from[at];
      [from, to] = [to, from];
    }
  }
  return from;
}

/**
 * A uniform number for each of the `sorted` rows, by row. Equal rows get the same one when they are to stay
 * `together`; otherwise each copy draws its own, so data with few distinct rows still divides evenly.
 */
export function drawPerRow(sorted: Uint32Array, hashes: RowHashes, seed: number, together: boolean): Float64Array {
  const { high, low } = hashes;
  const draws = new Float64Array(high.length);
  const salt = mix32(mix32(seed) + Math.floor(seed / 2 ** 32) + GOLDEN);
  let copy = 0;
  for (let at = 0; at < sorted.length; at++) {
    const row = sorted[at];
    const repeats = !together && at > 0 && high[row] === high[sorted[at - 1]] && low[row] === low[sorted[at - 1]];
    copy = repeats ? copy + 1 : 0;
    const first = mix32(mix32((low[row] ^ salt) + Math.imul(copy, GOLDEN)) ^ high[row]);
    draws[row] = (first + (mix32(first + low[row]) >>> 12) / 2 ** 20) / 2 ** 32;
  }
  return draws;
}
