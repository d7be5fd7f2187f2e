// The two ways to divide a raw output among the players of the predictor's input.

import type { Weights } from '../bundle/weights.ts';
import { forEachEntry, readRow, type VectorColumn } from '../execution/vector.ts';
import type { LinearStage, TreesStage } from '../stages/specs.ts';
import type { Combination } from './predictor.ts';
import { expectedValue, treeShap, weighTree } from './tree-shap.ts';

/** For one raw output. */
export interface Attribution {
  base: number;
  /** Adds the values for one row of the current chunk to `into`, by player. */
  add(row: number, into: Float64Array): void;
}

export type Attributor = (combination: Combination) => Attribution;

/** The predictor's input, with each position's player. */
export interface Players {
  vector: VectorColumn;
  ofPosition: Int32Array;
  count: number;
}

const dot = (a: readonly number[], b: readonly number[]): number =>
  a.reduce((sum, value, at) => sum + value * b[at], 0);

/** Each weight times the distance from the training mean. */
export function linearAttributor(
  stage: LinearStage,
  { vector, ofPosition, count }: Players,
  means: NonNullable<Weights['means']>,
): Attributor {
  return ({ weights: shares, offset }) => {
    const weights = new Float64Array(stage.features);
    for (const [margin, { indices, values }] of stage.weights.entries()) {
      for (const [at, index] of indices.entries()) weights[index] += shares[margin] * values[at];
    }
    const atMean = new Float64Array(count);
    for (const [at, index] of means.indices.entries()) atMean[ofPosition[index]] += weights[index] * means.values[at];
    const intercepts = stage.weights.map(({ intercept }) => intercept);
    return {
      base: atMean.reduce((sum, value) => sum + value, offset + dot(shares, intercepts)),
      add(row, into) {
        for (let player = 0; player < count; player++) into[player] -= atMean[player];
        forEachEntry(vector.blocks, row, (position, value) => {
          into[ofPosition[position]] += weights[position] * value;
        });
      },
    };
  };
}

/** Each feature's position in the vector, and how to read a row of them. A native category is one feature, its index. */
function featuresOf(
  { nativeCategories, ensemble }: TreesStage,
  vector: VectorColumn,
): { positions: number[]; read(row: number): Float64Array } {
  const positions: number[] = [];
  const values = new Float64Array(ensemble.features);
  let start = 0;
  const readers = vector.blocks.map((block) => {
    const first = positions.length;
    const native = nativeCategories && block.kind === 'one-hot';
    for (let at = 0; at < (native ? 1 : block.width); at++) positions.push(start + at);
    start += block.width;
    const alone: VectorColumn = { type: 'vector', size: block.width, blocks: [block] };
    return (row: number): unknown =>
      native ? values.fill(block.values[row], first, first + 1) : readRow(alone, row, values, first);
  });
  return {
    positions,
    read(row) {
      for (const reader of readers) reader(row);
      return values;
    },
  };
}

/** The positions that some split tests. No other can count, and hashed text has hundreds of thousands. */
export function testedPositions(stage: TreesStage, vector: VectorColumn): Set<number> {
  const { positions } = featuresOf(stage, vector);
  return new Set(stage.ensemble.trees.flatMap(({ feature }) => feature.map((tested) => positions[tested])));
}

/** With `votes`, the sums are divided by their total, which is the same for all rows once each leaf is made shares. */
export function treeAttributor(
  stage: TreesStage,
  { vector, ofPosition, count }: Players,
  covers: number[][],
  votes: boolean,
): Attributor {
  const { trees, leafSize, base } = stage.ensemble;
  const { positions, read } = featuresOf(stage, vector);
  const weighted = trees.map((tree, at) =>
    weighTree(tree, covers[at], (feature) => ofPosition[positions[feature]] ?? 0),
  );
  const shap = treeShap(
    count,
    weighted.reduce((most, { depth }) => Math.max(most, depth), 0),
  );
  return ({ weights, offset }) => {
    const terms = weighted.flatMap((each) => {
      const { leaves, output } = each.tree;
      const own = weights
        .slice(output, output + leafSize)
        .map((weight) => (votes ? Math.sign(weight) / trees.length : weight));
      if (own.every((weight) => weight === 0)) return [];
      const values = Float64Array.from({ length: leaves.length / leafSize }, (_, at) => {
        const leaf = leaves.slice(at * leafSize, (at + 1) * leafSize);
        return dot(own, leaf) / ((votes && leaf.reduce((sum, value) => sum + value)) || 1);
      });
      return { tree: each, values };
    });
    return {
      base: terms.reduce((sum, { tree, values }) => sum + expectedValue(tree, values), offset + dot(weights, base)),
      add(row, into) {
        const features = read(row);
        for (const { tree, values } of terms) shap(tree, values, features, into);
      },
    };
  };
}
