import duckdb, { type Vector } from '@duckdb/node-bindings';
import { type Column, type Field, numberColumn } from '../model/frame/types.ts';
import type { CodedColumn } from './packed-frame.ts';
import { copyNumbers, isNullAt, StringCoder, validityOf, viewOf } from './vectors.ts';

/** A column being filled from DuckDB's vectors. */
export interface ColumnFiller {
  copy(vector: Vector, rows: number, at: number): void;
  /** The first `rows` rows. */
  finish(rows: number): Column | CodedColumn;
}

function stringFiller(capacity: number): ColumnFiller {
  const coder = new StringCoder();
  const codes = new Int32Array(capacity);
  return {
    copy: (vector, rows, at) => coder.copy(vector, rows, codes, at),
    finish: (rows) => ({ type: 'coded', codes: codes.subarray(0, rows), dictionary: coder.dictionary }),
  };
}

function tokensFiller(): ColumnFiller {
  const coder = new StringCoder();
  const values: (string[] | null)[] = [];
  return {
    copy(vector, rows) {
      const codes = new Int32Array(duckdb.list_vector_get_size(vector));
      coder.copy(duckdb.list_vector_get_child(vector), codes.length, codes, 0);
      // Each list is a 64-bit offset and a 64-bit length.
      const spans = viewOf(vector, Uint32Array, rows * 4);
      const validity = validityOf(vector, rows);
      for (let row = 0; row < rows; row++) {
        const list = isNullAt(validity, row)
          ? null
          : codes.subarray(spans[4 * row], spans[4 * row] + spans[4 * row + 2]);
        values.push(list && Array.from(list, (code) => coder.dictionary[code]).filter((token) => token !== null));
      }
    },
    finish: () => ({ type: 'tokens', values }),
  };
}

function vectorFiller(name: string, size: number, capacity: number): ColumnFiller {
  const elements = numberColumn('double', capacity * size);
  const nulls = new Uint8Array(capacity);
  return {
    copy(vector, rows, at) {
      copyNumbers(duckdb.array_vector_get_child(vector), rows * size, name, elements, at * size);
      const validity = validityOf(vector, rows);
      for (let row = 0; row < rows; row++) {
        if (!isNullAt(validity, row)) continue;
        nulls[at + row] = 1;
        elements.values.fill(Number.NaN, (at + row) * size, (at + row + 1) * size);
      }
    },
    finish: (rows) => ({
      type: 'vector',
      size,
      values: elements.values.subarray(0, rows * size),
      nulls: nulls.subarray(0, rows),
    }),
  };
}

export function columnFiller({ name, type, size = 0 }: Field, capacity: number): ColumnFiller {
  if (type === 'string') return stringFiller(capacity);
  if (type === 'tokens') return tokensFiller();
  if (type === 'vector') return vectorFiller(name, size, capacity);
  const column = numberColumn(type, capacity);
  return {
    copy: (vector, rows, at) => copyNumbers(vector, rows, name, column, at),
    finish: (rows) => ({ type, values: column.values.subarray(0, rows), nulls: column.nulls.subarray(0, rows) }),
  };
}
