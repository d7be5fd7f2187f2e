import { asShape } from './dtype.ts';
import { NdArray } from './ndarray.ts';
import { classOf, Malformed, PyObject, type PyValue } from './values.ts';

/** The stored cells of a SciPy matrix. A cell that is stored twice holds the sum. */
export interface SparseMatrix {
  shape: number[];
  rows: Float64Array;
  columns: Float64Array;
  values: Float64Array;
}

function numbersOf(value: PyValue | undefined): Float64Array {
  if (value instanceof NdArray) return value.numbers();
  throw new Malformed('a sparse matrix lacks one of its arrays');
}

/** The row (or column) of each cell, from where each row starts. */
function expand(starts: Float64Array, lines: number, cells: number): Float64Array {
  const ordered = starts.every((start, line) => line === 0 || start >= starts[line - 1]);
  if (starts.length !== lines + 1 || starts[0] !== 0 || starts[lines] > cells || !ordered) {
    throw new Malformed('a sparse matrix has rows out of order');
  }
  const expanded = new Float64Array(starts[lines]);
  for (let line = 0; line < lines; line++) expanded.fill(line, starts[line], starts[line + 1]);
  return expanded;
}

function diagonals(shape: number[], offsets: Float64Array, data: Float64Array): SparseMatrix {
  const width = data.length / offsets.length;
  const rowOf = (cell: number): number => (cell % width) - offsets[Math.floor(cell / width)];
  const cells = data
    .map((_, cell) => cell)
    .filter((cell) => rowOf(cell) >= 0 && rowOf(cell) < shape[0] && cell % width < shape[1]);
  return { shape, rows: cells.map(rowOf), columns: cells.map((at) => at % width), values: cells.map((at) => data[at]) };
}

function read(format: string, state: Map<PyValue, PyValue>): SparseMatrix {
  const shape = asShape(state.get('_shape') ?? state.get('shape'));
  const values = numbersOf(state.get('data'));
  if (format === 'dia') return diagonals(shape, numbersOf(state.get('offsets')), values);
  if (format === 'coo') {
    const coords = state.get('coords');
    const [rows, columns] = Array.isArray(coords) ? coords : [state.get('row'), state.get('col')];
    return { shape, rows: numbersOf(rows), columns: numbersOf(columns), values };
  }
  const major = expand(numbersOf(state.get('indptr')), shape[format === 'csr' ? 0 : 1], values.length);
  const minor = numbersOf(state.get('indices')).subarray(0, major.length);
  const [rows, columns] = format === 'csr' ? [major, minor] : [minor, major];
  return { shape, rows, columns, values: values.subarray(0, major.length) };
}

/** Reads a SciPy matrix or array in CSR, CSC, COO or DIA form. Anything else gives undefined. */
export function sparseOf(value: PyValue | undefined): SparseMatrix | undefined {
  if (!(value instanceof PyObject) || !(value.state instanceof Map)) return undefined;
  const format = /^scipy\.sparse\.(?:\w+\.)*(csr|csc|coo|dia)_(matrix|array)$/.exec(classOf(value).path)?.[1];
  if (!format) return undefined;
  const matrix = read(format, value.state);
  const fits = (indices: Float64Array, axis: number): boolean =>
    indices.length === matrix.values.length &&
    indices.every((index) => Number.isInteger(index) && index >= 0 && index < matrix.shape[axis]);
  if (matrix.shape.length === 2 && fits(matrix.rows, 0) && fits(matrix.columns, 1)) return matrix;
  throw new Malformed('a sparse matrix has cells outside its shape');
}
