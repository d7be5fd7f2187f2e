import { CHUNK_ROWS } from '../execution/stage.ts';
import type { Values } from './operation.ts';
import type { ValueType } from './tree.ts';

/** A compiled expression. Its buffers hold results only for the rows it last ran on, and values only where not null. */
export interface Node {
  values: Values;
  nulls: Uint8Array;
  /** Computes the rows listed in the first `count` entries of `rows`. */
  run(rows: Uint16Array, count: number): void;
}

export function buffers(type: ValueType): Pick<Node, 'values' | 'nulls'> {
  return {
    values: type === 'string' ? new Array<string>(CHUNK_ROWS).fill('') : new Float64Array(CHUNK_ROWS),
    nulls: new Uint8Array(CHUNK_ROWS),
  };
}

export function rowList(): Uint16Array {
  return new Uint16Array(CHUNK_ROWS);
}

/** Copies one row between nodes of one type. Each kind of buffer has its own statement, so numbers stay unboxed. */
export function copyRow(from: Node, to: Pick<Node, 'values' | 'nulls'>, row: number): void {
  to.nulls[row] = from.nulls[row];
  if (Array.isArray(to.values)) to.values[row] = (from.values as string[])[row];
  else to.values[row] = (from.values as Float64Array)[row];
}
