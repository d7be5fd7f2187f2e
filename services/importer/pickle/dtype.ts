import { Malformed, type PyValue } from './values.ts';

export interface DTypeField {
  dtype: DType;
  offset: number;
}

const DESCRIPTION = /^([<>|=]?)([biufcSaUOVMm?])(\d*)(\[\w+\])?$/;
const HOLDS_OBJECTS = 1;
const SIZES: Record<string, number[]> = {
  b: [1],
  i: [1, 2, 4, 8],
  u: [1, 2, 4, 8],
  f: [2, 4, 8, 12, 16],
  c: [8, 16, 24, 32],
  M: [8],
  m: [8],
};

/** How NumPy lays out one element of an array. */
export class DType {
  /** NumPy's letter: b boolean, i and u integers, f float, S bytes, U text, O object, V record, c complex, M and m time. */
  readonly kind: string;
  /** In bytes. */
  size: number;
  bigEndian: boolean;
  /** Its elements are, or have fields that are, Python objects. */
  holdsObjects: boolean;
  /** Set on a record. */
  fields?: Map<string, DTypeField>;
  /** Set on a record's field that is itself an array. */
  subarray?: { dtype: DType; shape: number[] };

  /** From a description such as `f8` or `<U12`. */
  constructor(description: string) {
    const [, order, letter, digits] = DESCRIPTION.exec(description.slice(0, 40)) ?? [];
    if (letter === undefined) throw new Malformed(`${JSON.stringify(description.slice(0, 40))} is no NumPy type`);
    this.kind = { '?': 'b', a: 'S' }[letter] ?? letter;
    this.size = this.kind === 'O' ? 8 : letter === '?' ? 1 : Number(digits) * (letter === 'U' ? 4 : 1);
    this.bigEndian = order === '>';
    this.holdsObjects = this.kind === 'O';
    if (SIZES[this.kind]?.includes(this.size) === false) throw new Malformed(`${description} is no NumPy type`);
  }

  /** Such as `float32`, `int64`, `bool`, `str` or `object`. */
  get name(): string {
    const number = { i: 'int', u: 'uint', f: 'float', c: 'complex' }[this.kind];
    if (number) return `${number}${this.size * 8}`;
    return { b: 'bool', S: 'bytes', U: 'str', O: 'object', M: 'datetime64', m: 'timedelta64' }[this.kind] ?? 'void';
  }

  /** Booleans, integers, and floats of up to 64 bits. */
  get isNumeric(): boolean {
    return 'biuf'.includes(this.kind) && this.size <= 8;
  }

  /** Takes what `numpy.dtype.__setstate__` takes. */
  setState(state: PyValue): void {
    if (!Array.isArray(state) || state.length < 8) throw new Malformed('a NumPy type has a state of the wrong form');
    const [, order, subarray, names, fields, size, , flags] = state;
    this.holdsObjects ||= typeof flags === 'number' && (flags & HOLDS_OBJECTS) !== 0;
    this.bigEndian = order === '>';
    if ('SUV'.includes(this.kind)) this.size = count(size);
    if (Array.isArray(subarray)) this.subarray = { dtype: asDType(subarray[0]), shape: asShape(subarray[1]) };
    if (!Array.isArray(names) || !(fields instanceof Map)) return;
    this.fields = new Map(
      names.map((name) => {
        const field = fields.get(name);
        if (typeof name !== 'string' || !Array.isArray(field))
          throw new Malformed('a NumPy record lacks one of its fields');
        return [name, { dtype: asDType(field[0]), offset: count(field[1]) }];
      }),
    );
  }
}

const MAX_DIMENSIONS = 64;

function count(value: PyValue | undefined): number {
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= 0) return value;
  throw new Malformed('a size is not a whole number');
}

export function asShape(value: PyValue | undefined): number[] {
  if (!Array.isArray(value) || value.length > MAX_DIMENSIONS) throw new Malformed('an array has no shape');
  return value.map(count);
}

export function asDType(value: PyValue | undefined): DType {
  if (value instanceof DType) return value;
  throw new Malformed('an array has no type');
}
