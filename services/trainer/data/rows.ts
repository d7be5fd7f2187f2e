import { type Column, type Frame, numberColumn } from '../../../shared/model/frame/types.ts';

/** Positions in a data set's columns. Splits and folds are lists of these, so the data itself is held once. */
export type RowList = Uint32Array;

const BATCH_ROWS = 16_384;

export function pickNumbers(values: Float64Array, rows: RowList): Float64Array {
  const picked = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) picked[at] = values[rows[at]];
  return picked;
}

export function filterRows(rows: RowList, wanted: (row: number) => boolean): RowList {
  const kept = new Uint32Array(rows.length);
  let count = 0;
  for (let at = 0; at < rows.length; at++) if (wanted(rows[at])) kept[count++] = rows[at];
  return kept.slice(0, count);
}

export function allRows(count: number): RowList {
  const rows = new Uint32Array(count);
  for (let row = 0; row < count; row++) rows[row] = row;
  return rows;
}

/** At most `most` of the rows, at even steps. */
export function thinRows(rows: RowList, most: number): RowList {
  if (rows.length <= most) return rows;
  return Uint32Array.from({ length: most }, (_, at) => rows[Math.floor((at * rows.length) / most)]);
}

function pickValues<Value>(values: readonly Value[], rows: RowList): Value[] {
  const picked = new Array<Value>(rows.length);
  for (let at = 0; at < rows.length; at++) picked[at] = values[rows[at]];
  return picked;
}

function pickColumn(column: Column, rows: RowList): Column {
  if (column.type === 'string') return { type: 'string', values: pickValues(column.values, rows) };
  if (column.type === 'tokens') return { type: 'tokens', values: pickValues(column.values, rows) };
  if (column.type === 'vector') {
    const { size } = column;
    const values = new Float64Array(rows.length * size);
    for (const [at, row] of rows.entries()) values.set(column.values.subarray(row * size, (row + 1) * size), at * size);
    return { type: 'vector', size, values, nulls: Uint8Array.from(rows, (row) => column.nulls[row]) };
  }
  const picked = numberColumn(column.type, rows.length);
  for (let at = 0; at < rows.length; at++) {
    const value = column.values[rows[at]];
    picked.values[at] = value;
    if (Number.isNaN(value)) picked.nulls[at] = column.nulls[rows[at]];
  }
  return picked;
}

export function pickFrame(frame: Frame, rows: RowList): Frame {
  const columns = [...frame.columns].map(([name, column]) => [name, pickColumn(column, rows)] as const);
  return { rows: rows.length, columns: new Map(columns) };
}

/** The listed rows as a series of small frames, each with its place in the list. */
export function* batchesOf(frame: Frame, rows: RowList): Generator<{ start: number; batch: Frame }> {
  for (let start = 0; start < rows.length; start += BATCH_ROWS) {
    yield { start, batch: pickFrame(frame, rows.subarray(start, start + BATCH_ROWS)) };
  }
}
