import { addGap, DensePoints, type Points } from '../points.ts';
import type { NearestHeap } from './heap.ts';
import { Selection } from './select.ts';

/**
 * A k-d tree or a ball tree. Node n has the children 2n + 1 and 2n + 2, or else is a leaf, which holds the points from
 * its start up to its end.
 */
export interface SearchTree {
  starts: number[];
  ends: number[];
  /** Every node's lower corner and then every upper one; in a ball tree, every centre. */
  bounds: number[];
  /** Set in a ball tree. */
  radii?: number[];
}

/** Offers a heap the points that may be nearest to a row. */
export type Search = (row: Float64Array, heap: NearestHeap) => void;

/** The distance to a point, in any measure that keeps the order. */
export type Distance = (point: number) => number;

/** Turns a sum of gaps to a power into the distance. */
export function rootOf(total: number, power: number): number {
  if (power === 2) return Math.sqrt(total);
  return power === 1 || power === Infinity ? total : total ** (1 / power);
}

export function scan(count: number, distance: Distance): Search {
  return (_, heap) => {
    for (let point = 0; point < count; point++) heap.offer(point, distance(point));
  };
}

export function partition(count: number, distance: Distance): Search {
  const selection = new Selection(count);
  const { values, order } = selection;
  return (_, heap) => {
    for (let point = 0; point < count; point++) values[point] = distance(point);
    selection.selectLeast(heap.points.length);
    for (let at = 0; at < heap.points.length; at++) heap.offer(order[at], values[order[at]]);
  };
}

/** Visits the nearer child first, and passes over a node that cannot hold a nearer point. */
export function descend(
  { starts, ends, bounds, radii }: SearchTree,
  points: Points,
  size: number,
  power: number,
): Search {
  const nodes = starts.length;
  const corners = Float64Array.from(radii ? [] : bounds);
  const centres = new DensePoints(radii ? bounds : [], size);

  function leastDistance(row: Float64Array, node: number): number {
    if (radii) return addGap(0, Math.max(0, rootOf(centres.gaps(node, power), power) - radii[node]), power);
    let total = 0;
    for (let at = 0, lower = node * size, upper = (nodes + node) * size; at < size; at++) {
      total = addGap(total, Math.max(0, corners[lower + at] - row[at], row[at] - corners[upper + at]), power);
    }
    return total;
  }

  function visit(row: Float64Array, heap: NearestHeap, node: number, least: number): void {
    if (!(least <= heap.distances[0])) return;
    const left = 2 * node + 1;
    if (left + 1 >= nodes) {
      for (let point = starts[node]; point < ends[node]; point++) heap.offer(point, points.gaps(point, power));
      return;
    }
    const toLeft = leastDistance(row, left);
    const toRight = leastDistance(row, left + 1);
    if (toLeft <= toRight) visit(row, heap, left, toLeft);
    visit(row, heap, left + 1, toRight);
    if (toLeft > toRight) visit(row, heap, left, toLeft);
  }

  return (row, heap) => {
    centres.load(row);
    visit(row, heap, 0, 0);
  };
}
