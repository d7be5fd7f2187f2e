import { checkFit } from '../misfit.ts';

/** Training rows that a model keeps: row after row in full, or compressed if it has `indices`. */
export interface StoredPoints {
  count: number;
  values: number[];
  /** The position of each value in its row. A row's values are those from its offset up to the next. */
  indices?: number[];
  offsets?: number[];
}

/** Measures stored points against one row at a time. */
export interface Points {
  /** Sets the row that the other methods measure against. */
  load(row: Float64Array): void;
  dot(point: number): number;
  squaredNorm(point: number): number;
  /** The sum of the gaps' sizes to the given power, or for an infinite power the largest. */
  gaps(point: number, power: number): number;
}

/** Adds a gap to a Minkowski distance from which no root has been taken. */
export function addGap(total: number, gap: number, power: number): number {
  if (power === 2) return total + gap * gap;
  if (power === 1) return total + Math.abs(gap);
  return power === Infinity ? Math.max(total, Math.abs(gap)) : total + Math.abs(gap) ** power;
}

function sumOfSquares(values: Float64Array, start: number, end: number): number {
  let sum = 0;
  for (let at = start; at < end; at++) sum += values[at] * values[at];
  return sum;
}

export class DensePoints implements Points {
  private readonly values: Float64Array;
  private readonly size: number;
  private row: Float64Array;

  constructor(values: readonly number[], size: number) {
    this.values = Float64Array.from(values);
    this.size = size;
    this.row = new Float64Array(size);
  }

  load(row: Float64Array): void {
    this.row = row;
  }

  dot(point: number): number {
    const { values, row, size } = this;
    let sum = 0;
    for (let at = 0, from = point * size; at < size; at++) sum += row[at] * values[from + at];
    return sum;
  }

  squaredNorm(point: number): number {
    return sumOfSquares(this.values, point * this.size, (point + 1) * this.size);
  }

  gaps(point: number, power: number): number {
    const { values, row, size } = this;
    const from = point * size;
    let total = 0;
    // The usual power has a loop of its own, free of branches.
    if (power === 2) for (let at = 0; at < size; at++) total = addGap(total, row[at] - values[from + at], 2);
    else for (let at = 0; at < size; at++) total = addGap(total, row[at] - values[from + at], power);
    return total;
  }
}

class SparsePoints implements Points {
  private readonly values: Float64Array;
  private readonly indices: Int32Array;
  private readonly offsets: Int32Array;
  private row: Float64Array;
  /** The positions at which the row is not zero. */
  private readonly filled: Int32Array;
  private filledCount = 0;
  /** For each position, the last point measured that holds it. */
  private readonly holder: Int32Array;

  constructor(values: readonly number[], indices: readonly number[], offsets: readonly number[], size: number) {
    this.values = Float64Array.from(values);
    this.indices = Int32Array.from(indices);
    this.offsets = Int32Array.from(offsets);
    this.row = new Float64Array(size);
    this.filled = new Int32Array(size);
    this.holder = new Int32Array(size).fill(-1);
  }

  load(row: Float64Array): void {
    this.row = row;
    this.filledCount = 0;
    for (let at = 0; at < row.length; at++) if (row[at] !== 0) this.filled[this.filledCount++] = at;
  }

  dot(point: number): number {
    const { values, indices, offsets, row } = this;
    let sum = 0;
    for (let at = offsets[point]; at < offsets[point + 1]; at++) sum += row[indices[at]] * values[at];
    return sum;
  }

  squaredNorm(point: number): number {
    return sumOfSquares(this.values, this.offsets[point], this.offsets[point + 1]);
  }

  gaps(point: number, power: number): number {
    const { values, indices, offsets, row, filled, filledCount, holder } = this;
    let total = 0;
    for (let at = offsets[point]; at < offsets[point + 1]; at++) {
      total = addGap(total, row[indices[at]] - values[at], power);
      holder[indices[at]] = point;
    }
    for (let at = 0; at < filledCount; at++) {
      if (holder[filled[at]] !== point) total = addGap(total, row[filled[at]], power);
    }
    return total;
  }
}

export function compilePoints(spec: { type: string; input: string; points: StoredPoints }, size: number): Points {
  const { count, values, indices, offsets = [] } = spec.points;
  const fits = indices
    ? indices.length === values.length &&
      indices.every((index) => Number.isInteger(index) && index >= 0 && index < size) &&
      offsets.length === count + 1 &&
      offsets.every((offset, at) => offset >= (offsets[at - 1] ?? 0) && offset <= values.length)
    : values.length === count * size;
  checkFit(fits, spec, `holds points that do not have ${size} features`);
  return indices ? new SparsePoints(values, indices, offsets, size) : new DensePoints(values, size);
}
