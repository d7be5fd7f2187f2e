import { quoteValue } from '../../base/errors.ts';
import { formatDate, formatTimestamp, MICROS_PER_DAY, parseTimestamp } from './time.ts';
import type { Column, MatrixColumn, NumberColumn, NumberType, Scalar, StringColumn, TokensColumn } from './types.ts';

/** Stores one value, or returns why it cannot be stored. */
export type CellWriter = (row: number, value: unknown) => string | undefined;

/** A stored number, or the reason there is none. */
type Conversion = number | string;

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const TRUE = /^(true|t|yes|y|1)$/i;
const FALSE = /^(false|f|no|n|0)$/i;

/** Epoch milliseconds nearer to 1970 than this are far more likely to be seconds; the upper end is the year 9999. */
const EPOCH_MILLIS = { least: 1e10, most: 253_402_300_800_000 };

function toDouble(value: unknown): Conversion {
  const number = typeof value === 'string' && DECIMAL.test(value) ? Number(value) : value;
  if (typeof number !== 'number') return `${quoteValue(value)} is not a number`;
  return Number.isFinite(number) ? number : `${quoteValue(value)} is not a finite number`;
}

function toFloat(value: unknown): Conversion {
  const number = toDouble(value);
  if (typeof number === 'string') return number;
  return Number.isFinite(Math.fround(number)) ? Math.fround(number) : `${number} is too large for a 32-bit float`;
}

function toInteger(value: unknown): Conversion {
  const number = toDouble(value);
  if (typeof number === 'string' || Number.isSafeInteger(number)) return number;
  return `${quoteValue(value)} is ${Number.isInteger(number) ? 'too large to be held exactly' : 'not a whole number'}`;
}

function toBoolean(value: unknown): Conversion {
  if (typeof value === 'boolean') return value ? 1 : 0;
  const text = typeof value === 'object' ? '' : String(value);
  if (TRUE.test(text)) return 1;
  return FALSE.test(text) ? 0 : `${quoteValue(value)} is not true or false`;
}

function toTimestamp(value: unknown): Conversion {
  if (typeof value === 'number') {
    const plausible = Math.abs(value) >= EPOCH_MILLIS.least && Math.abs(value) < EPOCH_MILLIS.most;
    return plausible ? Math.round(value * 1000) : `${value} does not look like epoch milliseconds; send ISO 8601 text`;
  }
  const micros = typeof value === 'string' ? parseTimestamp(value) : Number.NaN;
  return Number.isNaN(micros) ? `${quoteValue(value)} is not a date or time such as "2016-01-06 12:09:13"` : micros;
}

function toDate(value: unknown): Conversion {
  const micros = toTimestamp(value);
  return typeof micros === 'string' ? micros : Math.floor(micros / MICROS_PER_DAY);
}

const CONVERSIONS: Record<NumberType, (value: unknown) => Conversion> = {
  double: toDouble,
  float: toFloat,
  integer: toInteger,
  boolean: toBoolean,
  date: toDate,
  timestamp: toTimestamp,
};

/** Trims text, and gives null for every spelling of a missing value. */
function present(value: unknown): unknown {
  return typeof value === 'string' ? value.trim() || null : (value ?? null);
}

function numberWriter({ type, values, nulls }: NumberColumn): CellWriter {
  const convert = CONVERSIONS[type];
  return (row, raw) => {
    const value = present(raw);
    const result = value === null ? undefined : convert(value);
    const stored = typeof result === 'number';
    values[row] = stored ? result : Number.NaN;
    nulls[row] = stored ? 0 : 1;
    return stored ? undefined : result;
  };
}

function stringWriter({ values }: StringColumn): CellWriter {
  return (row, value) => {
    values[row] = typeof value === 'string' ? value : null;
    if (typeof value === 'string' || value === null || value === undefined) return undefined;
    if (typeof value === 'object') return `${quoteValue(value)} is not text`;
    if (typeof value === 'number' && !(Math.abs(value) <= Number.MAX_SAFE_INTEGER)) {
      return `${value} cannot be held exactly as a number; send it as text`;
    }
    values[row] = String(value);
    return undefined;
  };
}

function tokensWriter({ values }: TokensColumn): CellWriter {
  return (row, value) => {
    const valid = Array.isArray(value) && value.every((token) => typeof token === 'string');
    values[row] = valid ? value : null;
    return valid || present(value) === null ? undefined : `${quoteValue(value)} is not an array of strings`;
  };
}

function vectorWriter({ size, values, nulls }: MatrixColumn): CellWriter {
  return (row, value) => {
    nulls[row] = 1;
    values.fill(Number.NaN, row * size, (row + 1) * size);
    if (present(value) === null) return undefined;
    if (!Array.isArray(value)) return `${quoteValue(value)} is not an array of ${size} numbers`;
    if (value.length !== size) return `the array has ${value.length} numbers, and the model takes ${size}`;
    for (let at = 0; at < size; at++) {
      const element = present(value[at]);
      const result = element === null ? Number.NaN : toDouble(element);
      if (typeof result === 'string') return `element ${at}: ${result}`;
      values[row * size + at] = result;
    }
    nulls[row] = 0;
    return undefined;
  };
}

/** The one way that a value from JSON, CSV or a tensor enters a column. A cell that is refused is left null. */
export function cellWriter(column: Column): CellWriter {
  if (column.type === 'string') return stringWriter(column);
  if (column.type === 'tokens') return tokensWriter(column);
  return column.type === 'vector' ? vectorWriter(column) : numberWriter(column);
}

/** A stored number as users write it. */
export function numberValue(type: NumberType, value: number): Scalar {
  if (type === 'boolean') return value !== 0;
  if (type === 'date') return formatDate(value);
  return type === 'timestamp' ? formatTimestamp(value) : value;
}

/** A cell as a JSON value, which `cellWriter` reads back as the same cell. */
export function cellValue(column: Column, row: number): Scalar | null | readonly (string | number | null)[] {
  if (column.type === 'string' || column.type === 'tokens') return column.values[row];
  if (column.nulls[row]) return null;
  if (column.type !== 'vector') return numberValue(column.type, column.values[row]);
  const elements = column.values.subarray(row * column.size, (row + 1) * column.size);
  return Array.from(elements, (element) => (Number.isNaN(element) ? null : element));
}
