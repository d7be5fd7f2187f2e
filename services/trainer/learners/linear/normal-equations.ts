import { forEachEntry } from '../../../../shared/model/execution/vector.ts';
import type { TrainingSet } from '../types.ts';
import type { Objective } from './minimize.ts';
import type { Space } from './space.ts';

/** Spark's limit. The matrix takes memory by the square of this, and factoring it time by the cube. */
export const MAX_NORMAL_FEATURES = 4096;

/** A feature with less than this share of its variance left unexplained by the others counts as collinear. */
const SINGULAR = 1e-11;

/**
 * Weighted mean products of the standardized features and, in the last row, the label: a symmetric matrix of which
 * row i holds columns 0 to i.
 */
export type Gram = Float64Array[];

export function gramOf(data: TrainingSet, space: Space, label: { centre: number; unit: number }): Gram {
  const { rows, features, labels, weights } = data;
  const size = space.stride;
  const gram = Array.from({ length: size }, (_, row) => new Float64Array(row + 1));
  const coordinate = new Int32Array(space.width).fill(-1);
  for (const [feature, position] of space.positions.entries()) coordinate[position] = feature;

  // Stored columns are centred before multiplying, which keeps a large mean from swamping a small spread. Sparse ones
  // would fill in, so their centre is taken out of the sums afterwards.
  const early = new Float64Array(size);
  let first = 0;
  for (const { kind, width } of features) {
    if (kind === 'scalar' || kind === 'dense') {
      for (const feature of coordinate.subarray(first, first + width)) {
        if (feature >= 0) early[feature] = space.centre[feature];
      }
    }
    first += width;
  }

  const indices = new Int32Array(size);
  const values = new Float64Array(size);
  const sums = new Float64Array(size);
  let count = 0;
  function collect(position: number, value: number): void {
    const feature = coordinate[position];
    if (feature < 0) return;
    indices[count] = feature;
    values[count++] = (value - early[feature]) / space.deviation[feature];
  }

  for (let row = 0; row < rows; row++) {
    const weight = (weights ? weights[row] : 1) / space.totalWeight;
    count = 0;
    forEachEntry(features, row, collect);
    indices[count] = size - 1;
    values[count++] = (labels[row] - label.centre) / label.unit;
    for (let outer = 0; outer < count; outer++) {
      const products = gram[indices[outer]];
      const factor = weight * values[outer];
      sums[indices[outer]] += factor;
      for (let inner = 0; inner <= outer; inner++) products[indices[inner]] += factor * values[inner];
    }
  }

  const late = early.map((centre, at) => (at < size - 1 ? (space.centre[at] - centre) / space.deviation[at] : 0));
  for (const [row, products] of gram.entries()) {
    for (let column = 0; column <= row; column++) {
      products[column] += late[row] * late[column] - late[row] * sums[column] - sums[row] * late[column];
    }
  }
  return gram;
}

/** Half the mean squared error, computed from the matrix alone. A solution's last number, its intercept, stays 0. */
export function quadraticLoss(gram: Gram): Objective {
  const last = gram.length - 1;
  const label = gram[last];
  return (x, gradient) => {
    for (let row = 0; row < last; row++) {
      const products = gram[row];
      let sum = products[row] * x[row];
      for (let column = 0; column < row; column++) {
        sum += products[column] * x[column];
        gradient[column] += products[column] * x[row];
      }
      gradient[row] = sum - label[row];
    }
    let loss = label[last];
    for (let row = 0; row < last; row++) loss += x[row] * (gradient[row] - label[row]);
    return loss / 2;
  };
}

/** The ridge solution by Cholesky factoring, with its objective; undefined when features are collinear. */
export function solveRidge(gram: Gram, l2: Float64Array): { x: Float64Array; objective: number } | undefined {
  const last = gram.length - 1;
  const factor: Float64Array[] = [];
  let remainder = 0;
  // Factoring the label's row with the others does the forward substitution, and leaves the squared error over.
  for (let row = 0; row <= last; row++) {
    const own = gram[row].slice();
    remainder = own[row] + l2[row];
    for (let column = 0; column < row; column++) {
      const earlier = factor[column];
      let sum = own[column];
      for (let at = 0; at < column; at++) sum -= own[at] * earlier[at];
      own[column] = sum / earlier[column];
      remainder -= own[column] ** 2;
    }
    if (row < last && !(remainder > SINGULAR * own[row])) return undefined;
    own[row] = row < last ? Math.sqrt(remainder) : 0;
    factor.push(own);
  }
  const x = factor[last];
  for (let row = last - 1; row >= 0; row--) {
    x[row] /= factor[row][row];
    for (let column = 0; column < row; column++) x[column] -= factor[row][column] * x[row];
  }
  return { x, objective: Math.max(0, remainder / 2) };
}
