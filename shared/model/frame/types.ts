/**
 * Types held as float64. A boolean is 0 or 1, a date counts days and a timestamp microseconds since 1970 UTC, a float
 * is rounded to float32, and an integer lies within ±2^53.
 */
export type NumberType = 'double' | 'float' | 'integer' | 'boolean' | 'date' | 'timestamp';

/** `tokens` is a list of strings; `vector` is a list of numbers of a fixed size. */
export type FieldType = NumberType | 'string' | 'tokens' | 'vector';

/** One input of a model. */
export interface Field {
  name: string;
  type: FieldType;
  /** Length of a vector. */
  size?: number;
  /** Other names that a file or a request may give it, such as the name a library changed. `name` is tried first. */
  aliases?: string[];
  /** Whether a double, a float or a vector's elements may be infinite. Only for a model whose original takes infinity. */
  infinite?: boolean;
}

export type Scalar = string | number | boolean;

/** A null has its flag set and NaN as its value, so code that treats null and NaN alike can ignore `nulls`. */
export interface NumberColumn {
  type: NumberType;
  values: Float64Array;
  nulls: Uint8Array;
}

export interface StringColumn {
  type: 'string';
  values: (string | null)[];
}

export interface TokensColumn {
  type: 'tokens';
  values: (readonly string[] | null)[];
}

/** Vectors as callers give them: row after row, with NaN for a missing element. */
export interface MatrixColumn {
  type: 'vector';
  size: number;
  values: Float64Array;
  nulls: Uint8Array;
}

export type Column = NumberColumn | StringColumn | TokensColumn | MatrixColumn;

/** Rows held as typed columns. A column may be longer than `rows`. */
export interface Frame {
  rows: number;
  columns: Map<string, Column>;
}

/** Why one row has no prediction. `invalid` is the caller's error; `skipped` is a row the model itself drops. */
export interface RowProblem {
  kind: 'invalid' | 'skipped';
  row: number;
  column?: string;
  message: string;
  /** Set where a caller acts on the cause: `too_slow` is a pattern that ran out of time. */
  code?: 'too_slow';
}

/** Something that a caller should know about an answer. `row` is the first row that it concerns. */
export interface Warning {
  row: number;
  column: string;
  message: string;
}

export function isNumberType(type: FieldType): type is NumberType {
  return type !== 'string' && type !== 'tokens' && type !== 'vector';
}

export function isNumberColumn(column: { type: FieldType }): column is NumberColumn {
  return isNumberType(column.type);
}

export function numberColumn(type: NumberType, rows: number): NumberColumn {
  return { type, values: new Float64Array(rows), nulls: new Uint8Array(rows) };
}

export function allocateColumn(field: Field, rows: number): Column {
  if (field.type === 'string' || field.type === 'tokens')
    return { type: field.type, values: new Array(rows).fill(null) };
  if (field.type !== 'vector') return numberColumn(field.type, rows);
  const size = field.size ?? 0;
  return { type: 'vector', size, values: new Float64Array(rows * size), nulls: new Uint8Array(rows) };
}
