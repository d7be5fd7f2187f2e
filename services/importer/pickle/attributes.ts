import { type ForesailError, quoteValue } from '../../../shared/base/errors.ts';
import { checkMemory, HEAP_BYTES } from '../memory.ts';
import { damaged } from '../problems.ts';
import { asNumber, NdArray } from './ndarray.ts';
import { itemsOf } from './pandas.ts';
import { type SparseMatrix, sparseOf } from './sparse.ts';
import { classOf, Malformed, type PyDict, PyName, PyObject, type PyValue } from './values.ts';

/** A value as a message names it. */
export function describeValue(value: PyValue | undefined): string {
  if (value === null || value === undefined) return 'None';
  if (value instanceof PyObject) return `a ${classOf(value).path}`;
  if (value instanceof PyName) return value.path;
  if (value instanceof NdArray) return `an array of ${value.dtype.name} with shape (${value.shape.join(', ')})`;
  if (value instanceof Map) return 'a dict';
  return Array.isArray(value) ? 'a list' : quoteValue(value);
}

/** An object with `__slots__` saves a pair: its dict, and the values of its slots. */
function attributesOf({ state, entries }: PyObject): PyDict {
  if (state instanceof Map && !entries) return state;
  const parts = [entries, ...(Array.isArray(state) && state.length === 2 ? state : [state])];
  return new Map(parts.flatMap((part) => (part instanceof Map ? [...part] : [])));
}

/** NumPy lets an array of one element stand for that element. */
const single = (value: PyValue): PyValue => (value instanceof NdArray && value.size === 1 ? value.values()[0] : value);

function numberOf(value: PyValue): number | undefined {
  const item = single(value);
  return ['number', 'boolean', 'bigint'].includes(typeof item) ? Number(item) : undefined;
}

/**
 * The attributes of a saved Python object, or the entries of a dict. Every read checks the value, and reports the file
 * as damaged when it is absent or wrong. `None` counts as absent.
 */
export class Attributes {
  /** The file, for messages. */
  readonly place: string;
  /** The object's class; `builtins.dict` for a dict. */
  readonly type: PyName;
  readonly value: PyObject | PyDict;
  readonly entries: PyDict;

  constructor(place: string, value: PyValue | undefined) {
    if (!(value instanceof PyObject || value instanceof Map)) {
      throw damaged(place, `an object was expected, not ${describeValue(value)}`);
    }
    this.place = place;
    this.value = value;
    this.type = value instanceof Map ? new PyName('builtins', 'dict') : classOf(value);
    this.entries = value instanceof Map ? value : attributesOf(value);
  }

  damaged(problem: string): ForesailError {
    return damaged(this.place, `in its ${this.type.name}, ${problem}`);
  }

  has(key: string): boolean {
    return this.get(key) !== null;
  }

  /** The value unchecked; null when absent. */
  get(key: string): PyValue {
    return this.entries.get(key) ?? null;
  }

  /** Reads a value through `convert`, which gives undefined for one that is not what is `wanted`. */
  read<T>(key: string, wanted: string, convert: (value: PyValue) => T | undefined, fallback?: T): T {
    const saved = this.get(key);
    if (saved === null) {
      if (fallback === undefined) throw this.damaged(`"${key}" is missing`);
      return fallback;
    }
    let value: T | undefined;
    try {
      value = convert(saved);
    } catch (error) {
      throw error instanceof Malformed ? this.damaged(`"${key}" cannot be read: ${error.message}`) : error;
    }
    if (value === undefined) throw this.damaged(`"${key}" should be ${wanted}, not ${describeValue(saved)}`);
    return value;
  }

  /** May be NaN or infinite. */
  number(key: string, fallback?: number): number {
    return this.read(key, 'a number', numberOf, fallback);
  }

  integer(key: string, least: number, most = 2 ** 31 - 1): number {
    const fits = (value = Number.NaN): boolean => Number.isInteger(value) && value >= least && value <= most;
    return this.read(key, `a whole number from ${least} to ${most}`, (value) => [numberOf(value)].find(fits));
  }

  /** Python takes 0 and 1 for False and True, and so does this. */
  boolean(key: string, fallback?: boolean): boolean {
    return this.read(key, 'True or False', (value) => [false, true][numberOf(value) ?? -1], fallback);
  }

  string(key: string, fallback?: string): string {
    return this.read(key, 'text', (value) => (typeof value === 'string' ? value : undefined), fallback);
  }

  bytes(key: string): Uint8Array {
    return this.read(key, 'bytes', (value) => (value instanceof Uint8Array ? value : undefined));
  }

  /** The items of anything that `itemsOf` reads. */
  list(key: string): PyValue[] {
    return this.read(key, 'a list', itemsOf);
  }

  strings(key: string): string[] {
    return this.read(key, 'a list of text', (value) => {
      const items = itemsOf(value);
      return items?.every((item) => typeof item === 'string') ? items : undefined;
    });
  }

  array(key: string): NdArray {
    return this.read(key, 'an array', (value) => (value instanceof NdArray ? value : undefined));
  }

  /** Every number of an array of any shape in row-major order, of a list, or a number alone. */
  float64s(key: string, length?: number): Float64Array {
    const numbers = this.read(key, 'numbers', (value) =>
      value instanceof NdArray ? value.numbers() : Float64Array.from(itemsOf(value) ?? [value], asNumber),
    );
    if (length === undefined || numbers.length === length) return numbers;
    throw this.damaged(`"${key}" holds ${numbers.length} numbers instead of ${length}`);
  }

  /** As `float64s`, in the plain array that a stage holds. */
  numbers(key: string, length?: number): number[] {
    const numbers = this.float64s(key, length);
    checkMemory(this.place, numbers.length * HEAP_BYTES.perValue);
    return Array.from(numbers);
  }

  /** A SciPy matrix as it is stored. */
  sparse(key: string): SparseMatrix {
    return this.read(key, 'a sparse matrix', sparseOf);
  }

  /** The rows of a two-dimensional array or a SciPy matrix. A one-dimensional array is one row. */
  matrix(key: string, rows?: number, columns?: number): number[][] {
    const saved = this.read(key, 'a matrix', (value) =>
      value instanceof NdArray && value.shape.length <= 2 ? value : sparseOf(value),
    );
    const [height, width] = [1, 1, ...saved.shape].slice(-2);
    if (height !== (rows ?? height) || width !== (columns ?? width)) {
      throw this.damaged(`"${key}" is ${height} by ${width} instead of ${rows ?? height} by ${columns ?? width}`);
    }
    checkMemory(this.place, height * (width * HEAP_BYTES.perValue + HEAP_BYTES.perRow));
    const cells = saved instanceof NdArray ? this.float64s(key) : new Float64Array(height * width);
    if (!(saved instanceof NdArray)) {
      for (const [cell, value] of saved.values.entries())
        cells[saved.rows[cell] * width + saved.columns[cell]] += value;
    }
    return Array.from({ length: height }, (_, row) => Array.from(cells.subarray(row * width, (row + 1) * width)));
  }

  /** A list of matrices, each with the given number of rows. */
  matrices(key: string, rows?: number): number[][][] {
    const items = this.list(key);
    const cells = items.reduce<number>((count, item) => count + (item instanceof NdArray ? item.size : 0), 0);
    checkMemory(this.place, cells * HEAP_BYTES.perValue);
    return items.map((item) => new Attributes(this.place, new Map([[key, item]])).matrix(key, rows));
  }

  /** One field of an array of records. */
  field(key: string, name: string): Float64Array {
    return this.read(key, `records with the field "${name}"`, (value) =>
      value instanceof NdArray ? value.field(name)?.numbers() : undefined,
    );
  }

  dict(key: string): PyDict {
    return this.read(key, 'a dict', (value) =>
      value instanceof PyObject ? value.entries : value instanceof Map ? value : undefined,
    );
  }

  /** An object or a dict. */
  object(key: string): Attributes {
    return this.read(key, 'an object', (value) =>
      value instanceof PyObject || value instanceof Map ? new Attributes(this.place, value) : undefined,
    );
  }

  objects(key: string): Attributes[] {
    return this.list(key).map((item) => new Attributes(this.place, item));
  }
}
