import type { Ensemble, Tree } from './tree.ts';

/** The meaning of a split. The kernel compiles to the same decisions. */
export function goesLeft(tree: Tree, split: number, value: number): boolean {
  if (Number.isNaN(value)) return tree.missingLeft[split] === 1;
  const test = tree.test[split];
  return Array.isArray(test) ? test.includes(value) : value <= test;
}

/** An ensemble's outputs by a plain walk, for checking the kernel against. */
export function walkEnsemble(ensemble: Ensemble, features: ArrayLike<number>): number[] {
  const sums = [...ensemble.base];
  for (const tree of ensemble.trees) {
    let node = tree.feature.length > 0 ? 0 : -1;
    while (node >= 0) node = goesLeft(tree, node, features[tree.feature[node]]) ? tree.left[node] : tree.right[node];
    for (let at = 0; at < ensemble.leafSize; at++)
      sums[tree.output + at] += tree.leaves[~node * ensemble.leafSize + at];
  }
  return sums;
}
