import type { Column, Frame } from '../model/frame/types.ts';

/** Strings as indexes into a dictionary. */
export interface CodedColumn {
  type: 'coded';
  codes: Int32Array;
  dictionary: (string | null)[];
}

/** A frame in the form that crosses to another thread cheaply. */
export interface PackedFrame {
  rows: number;
  columns: Map<string, Column | CodedColumn>;
}

export function unpackFrame({ rows, columns }: PackedFrame): Frame {
  const unpacked = new Map<string, Column>();
  for (const [name, column] of columns) {
    if (column.type !== 'coded') {
      unpacked.set(name, column);
      continue;
    }
    const values = new Array<string | null>(rows);
    for (let row = 0; row < rows; row++) values[row] = column.dictionary[column.codes[row]];
    unpacked.set(name, { type: 'string', values });
  }
  return { rows, columns: unpacked };
}

/** The memory to hand over with the frame, instead of copying it. */
export function buffersOf({ columns }: PackedFrame): ArrayBuffer[] {
  return [...columns.values()].flatMap((column) => {
    if (column.type === 'coded') return [column.codes.buffer as ArrayBuffer];
    return 'nulls' in column ? [column.values.buffer as ArrayBuffer, column.nulls.buffer as ArrayBuffer] : [];
  });
}
