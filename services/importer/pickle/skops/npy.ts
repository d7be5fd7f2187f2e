import { Cursor } from '../cursor.ts';
import { asShape, DType } from '../dtype.ts';
import { NdArray, product } from '../ndarray.ts';
import { Malformed, type PyValue } from '../values.ts';

const MAGIC = '\x93NUMPY';
const MAX_HEADER_BYTES = 10_000;
const JSON_SPELLINGS: Record<string, string> = { '(': '[', ')': ']', "'": '"', True: 'true', False: 'false' };

/** The header is a Python literal, which differs from JSON only in spelling. */
function parseHeader(text: string): Record<string, PyValue> {
  const json = text.replace(/[()']|\bTrue\b|\bFalse\b/g, (token) => JSON_SPELLINGS[token]).replace(/, ?([\]}])/g, '$1');
  try {
    return { ...JSON.parse(json) };
  } catch {
    throw new Malformed('an array has a header that cannot be read');
  }
}

/** A record is a list of fields, in which one without a name is padding. */
function describedType(description: PyValue | undefined, depth = 0): DType {
  if (typeof description === 'string') return new DType(description);
  if (!Array.isArray(description) || depth > 8) throw new Malformed('an array has no type');
  const record = new DType('V0');
  record.fields = new Map();
  for (const field of description) {
    const [name, type, sizes] = Array.isArray(field) ? field : [];
    let dtype = describedType(type, depth + 1);
    if (sizes !== undefined) {
      const shape = asShape(sizes);
      dtype = Object.assign(new DType('V0'), { size: dtype.size * product(shape), subarray: { dtype, shape } });
    }
    if (typeof name === 'string' && name !== '') record.fields.set(name, { dtype, offset: record.size });
    record.size += dtype.size;
  }
  return record;
}

/** Reads NumPy's `.npy` format, which here never holds objects. */
export function readNpy(bytes: Buffer): NdArray {
  const input = new Cursor(bytes);
  if (input.take(MAGIC.length).toString('latin1') !== MAGIC) throw new Malformed('an array is not in NumPy format');
  const [major] = input.take(2);
  const length = input.unsigned(major === 1 ? 2 : 4);
  if (length > MAX_HEADER_BYTES) throw new Malformed('an array has too long a header');
  const header = parseHeader(input.take(length).toString('utf8'));
  return NdArray.of(describedType(header.descr), asShape(header.shape), input.take(input.left), !!header.fortran_order);
}
