import type { Fields } from '../fields.ts';
import { MAX_CLASSES, MAX_DENSE_SIZE, MAX_WEIGHTS } from '../limits.ts';
import { tooLarge, Unsupported } from '../problems.ts';

/** The entries that Spark stored, by ascending index. */
export interface StoredVector {
  size: number;
  indices: number[];
  values: number[];
}

const DENSE = 1;

function checked(fields: Fields, vector: StoredVector): StoredVector {
  const { size, indices } = vector;
  const sound = indices.every(
    (index, at) => Number.isInteger(index) && index > (indices[at - 1] ?? -1) && index < size,
  );
  if (!sound) throw fields.damaged("a sparse vector's indices are out of order or range");
  return vector;
}

export function readVector(row: Fields, key: string): StoredVector {
  const vector = row.object(key);
  const values = vector.numbers('values');
  if (vector.integer('type', 0, 1) === DENSE)
    return { size: values.length, indices: values.map((_, at) => at), values };
  return checked(row, { size: vector.integer('size', 0), indices: vector.numbers('indices', values.length), values });
}

export function toDense({ size, indices, values }: StoredVector): number[] {
  if (size > MAX_DENSE_SIZE) throw tooLarge(`It holds a vector of ${size} numbers; the limit is ${MAX_DENSE_SIZE}.`);
  const dense = new Array<number>(size).fill(0);
  for (const [at, index] of indices.entries()) dense[index] = values[at];
  return dense;
}

export function allFinite(values: number[], what: string): number[] {
  if (!values.every(Number.isFinite)) throw new Unsupported(`NaN or infinity is among its ${what}`);
  return values;
}

/** With `size`, the vector must be that long. */
export function readDense(row: Fields, key: string, size?: number): number[] {
  const dense = toDense(readVector(row, key));
  if (size !== undefined && dense.length !== size)
    throw row.damaged(`"${key}" holds ${dense.length} numbers instead of ${size}`);
  return allFinite(dense, `"${key}" values`);
}

/** A matrix as its rows, or as its columns. */
export function readMatrix(row: Fields, key: string, by: 'rows' | 'columns'): StoredVector[] {
  const matrix = row.object(key);
  const [rows, columns] = [matrix.integer('numRows', 0), matrix.integer('numCols', 0)];
  const [count, size] = by === 'rows' ? [rows, columns] : [columns, rows];
  if (count > MAX_CLASSES) throw tooLarge(`It holds a matrix of ${count} ${by}; the limit is ${MAX_CLASSES}.`);
  if (count * size > MAX_WEIGHTS)
    throw tooLarge(`It holds a matrix of ${rows} by ${columns}; the limit is ${MAX_WEIGHTS} numbers.`);
  const vectors = Array.from({ length: count }, (): StoredVector => ({ size, indices: [], values: [] }));
  const rowMajor = matrix.boolean('isTransposed');
  const [majors, minors] = rowMajor ? [rows, columns] : [columns, rows];
  const byMajor = rowMajor === (by === 'rows');

  function put(major: number, minor: number, value: number): void {
    const vector = vectors[byMajor ? major : minor];
    if (!vector) throw row.damaged(`"${key}" has an entry outside it`);
    vector.indices.push(byMajor ? minor : major);
    vector.values.push(value);
  }

  if (matrix.integer('type', 0, 1) === DENSE) {
    for (const [at, value] of matrix.numbers('values', rows * columns).entries())
      put(Math.floor(at / minors), at % minors, value);
    return vectors;
  }
  const values = matrix.numbers('values');
  const starts = matrix.numbers('colPtrs', majors + 1);
  const indices = matrix.numbers('rowIndices', values.length);
  const sound =
    starts[0] === 0 && starts[majors] === values.length && starts.every((start, at) => start >= (starts[at - 1] ?? 0));
  if (!sound) throw row.damaged(`the offsets of "${key}" do not fit its values`);
  for (let major = 0; major < majors; major++) {
    for (let at = starts[major]; at < starts[major + 1]; at++) put(major, indices[at], values[at]);
  }
  return vectors.map((vector) => checked(row, vector));
}
