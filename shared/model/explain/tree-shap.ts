// Path-dependent TreeSHAP in its quadrature form (arXiv 2605.04497).
//
// On the path to a leaf of value v, let w be a player's share of the training weight that follows the path, s be 1 if the
// row does and otherwise 0, and f(t) = w + (s - w)t. That player's Shapley value is the integral from 0 to 1 of
// v(s - w)/f(t) times the product of every player's f(t). The integrand is a polynomial, so Gauss-Legendre quadrature
// is exact, and one walk of the tree adds up all leaves. Nothing is subtracted from a product, so depth loses no digits.
import { goesLeft } from '../trees/reference.ts';
import type { Tree } from '../trees/tree.ts';

/** Exact for paths of up to twice as many different players, and within rounding beyond. */
const MAX_POINTS = 32;

interface Quadrature {
  points: Float64Array;
  weights: Float64Array;
}

const QUADRATURES = new Map<number, Quadrature>();

/** On the interval from 0 to 1, by Newton's method on the Legendre polynomial. */
function gaussLegendre(count: number): Quadrature {
  const rule = QUADRATURES.get(count) ?? { points: new Float64Array(count), weights: new Float64Array(count) };
  if (QUADRATURES.has(count)) return rule;
  for (let at = 0; at < count; at++) {
    let x = Math.cos((Math.PI * (at + 0.75)) / (count + 0.5));
    let slope = 1;
    for (let step = 0; step < 20; step++) {
      let [before, value] = [1, x];
      for (let n = 2; n <= count; n++) [before, value] = [value, ((2 * n - 1) * x * value - (n - 1) * before) / n];
      slope = (count * (x * value - before)) / (x * x - 1);
      x -= value / slope;
    }
    rule.points[at] = (1 + x) / 2;
    rule.weights[at] = 1 / ((1 - x * x) * slope * slope);
  }
  QUADRATURES.set(count, rule);
  return rule;
}

/** A tree with what its walk needs. */
export interface WeightedTree extends Quadrature {
  tree: Tree;
  /** For each split: its player, and the share of its weight that goes left. */
  player: Int32Array;
  leftShare: Float64Array;
  depth: number;
}

/** `playerOf` numbers the features, giving one number to those that count as one. */
export function weighTree(tree: Tree, cover: readonly number[], playerOf: (feature: number) => number): WeightedTree {
  const splits = tree.feature.length;
  const [total, height, leftShare] = [new Float64Array(splits), new Int32Array(splits), new Float64Array(splits)];
  const weight = (node: number): number => (node < 0 ? cover[~node] : total[node]);
  for (let split = splits - 1; split >= 0; split--) {
    const [left, right] = [tree.left[split], tree.right[split]];
    total[split] = weight(left) + weight(right);
    leftShare[split] = total[split] > 0 ? weight(left) / total[split] : 0.5;
    height[split] = 1 + Math.max(height[left] ?? 0, height[right] ?? 0);
  }
  const player = Int32Array.from(tree.feature, playerOf);
  const depth = height[0] ?? 0;
  const count = Math.min(Math.ceil(Math.min(depth, new Set(player).size) / 2), MAX_POINTS);
  return { tree, player, leftShare, depth, ...gaussLegendre(Math.max(count, 1)) };
}

/** The mean of the leaves' `values` over the training rows. */
export function expectedValue({ tree, leftShare }: WeightedTree, values: Float64Array): number {
  const means = new Float64Array(leftShare.length);
  const mean = (node: number): number => (node < 0 ? values[~node] : means[node]);
  for (let split = means.length - 1; split >= 0; split--) {
    means[split] = leftShare[split] * mean(tree.left[split]) + (1 - leftShare[split]) * mean(tree.right[split]);
  }
  return mean(means.length > 0 ? 0 : -1);
}

/** Returns a function that adds one tree's Shapley values for one row to `into`, by player. */
export function treeShap(
  players: number,
  maxDepth: number,
): (tree: WeightedTree, values: Float64Array, row: Float64Array, into: Float64Array) => void {
  const [shares, followed] = [new Float64Array(players).fill(1), new Uint8Array(players).fill(1)];
  // For each level: the product of f so far, and the sum over the leaves below of their value times that product.
  const [products, sums] = [0, 1].map(() => new Float64Array((maxDepth + 1) * MAX_POINTS));
  products.fill(1, 0, MAX_POINTS);

  return ({ tree, player, leftShare, points, weights }, values, row, into) => {
    const count = points.length;
    function visit(split: number, here: number): void {
      const who = player[split];
      const [share, follows] = [shares[who], followed[who]];
      const left = goesLeft(tree, split, row[tree.feature[split]]);
      const below = here + MAX_POINTS;
      sums.fill(0, here, here + count);
      for (let side = 0; side < 2; side++) {
        const w = share * (side === 0 ? leftShare[split] : 1 - leftShare[split]);
        const s = left === (side === 0) ? follows : 0;
        if (w === 0 && s === 0) continue;
        for (let at = 0; at < count; at++) {
          products[below + at] =
            (products[here + at] * (w + (s - w) * points[at])) / (share + (follows - share) * points[at]);
        }
        const child = side === 0 ? tree.left[split] : tree.right[split];
        if (child < 0) {
          for (let at = 0; at < count; at++) sums[below + at] = values[~child] * products[below + at];
        } else {
          shares[who] = w;
          followed[who] = s;
          visit(child, below);
        }
        // A split higher up on the same player has counted these leaves too, by figures that this one replaces.
        for (let at = 0; at < count; at++) {
          const t = points[at];
          into[who] +=
            weights[at] *
            sums[below + at] *
            ((s - w) / (w + (s - w) * t) - (follows - share) / (share + (follows - share) * t));
          sums[here + at] += sums[below + at];
        }
      }
      shares[who] = share;
      followed[who] = follows;
    }
    if (player.length > 0) visit(0, 0);
  };
}
