import { buildTree } from '../../../../shared/model/trees/build.ts';
import type { Tree, TreeNode } from '../../../../shared/model/trees/tree.ts';
import { checkMemory, HEAP_BYTES } from '../../memory.ts';
import { damaged } from '../../problems.ts';
import { goesLeftUpTo, goesRightIn, largestRoundingUpTo } from '../../splits.ts';
import type { CatboostModel, Statistic, SymmetricTree } from './model.ts';
import type { FeatureFinder } from './statistics.ts';

/** Makes a split whose right child is taken when CatBoost's test holds. */
type Split = (left: number, right: number) => TreeNode;

/** Every split that the trees can name, in their numbering. Statistics follow the model's features, in `order`. */
function listSplits(model: CatboostModel, find: FeatureFinder, features: number, order: readonly Statistic[]): Split[] {
  const places = new Map(order.map((statistic, at) => [statistic, features + at]));
  return [
    ...model.numeric.flatMap(({ position: feature, borders, missingAbove }) =>
      borders.map(largestRoundingUpTo).map(
        (threshold): Split =>
          (left, right) =>
            goesLeftUpTo(threshold, { feature, missingLeft: !missingAbove, left, right }),
      ),
    ),
    ...model.oneHot.flatMap(({ index, values }) =>
      values.map(
        (hash): Split =>
          (left, right) =>
            goesRightIn([hash], { feature: find.categorical(index).position, missingLeft: true, left, right }),
      ),
    ),
    ...model.statistics.flatMap((statistic) =>
      statistic.borders.map(
        (_, bin): Split =>
          (left, right) =>
            goesLeftUpTo(bin, { feature: places.get(statistic) as number, missingLeft: true, left, right }),
      ),
    ),
  ];
}

/**
 * Spells a symmetric tree out, with one leaf for any part whose leaves are all alike: deep ones are mostly empty. The last
 * split is the root, as in CatBoost's own explanations, which depend on the order.
 */
function unfold(
  { splits, leaves, weights }: SymmetricTree,
  outputs: number,
  splitAt: (index: number) => Split,
): TreeNode[] {
  const nodes: TreeNode[] = [{ value: [] }];
  function grow(level: number, leaf: number): TreeNode {
    if (level < 0) return { value: leaves.slice(leaf * outputs, (leaf + 1) * outputs), cover: weights?.[leaf] };
    const [left, right] = [grow(level - 1, leaf), grow(level - 1, leaf + 2 ** level)];
    if ('value' in left && 'value' in right && left.value.every((value, at) => value === right.value[at])) {
      return { value: left.value, cover: weights && (left.cover ?? 0) + (right.cover ?? 0) };
    }
    const end = nodes.push(left, right);
    return splitAt(splits[level])(end - 2, end - 1);
  }
  nodes[0] = grow(splits.length - 1, 0);
  return nodes;
}

export function readCatboostTrees(
  place: string,
  model: CatboostModel,
  find: FeatureFinder,
  features: number,
  order: readonly Statistic[],
): Tree[] {
  const { outputs, scale } = model;
  const splits = listSplits(model, find, features, order);
  function splitAt(index: number): Split {
    if (!splits[index]) throw damaged(place, `a tree has split ${index} of ${splits.length}`);
    return splits[index];
  }
  return model.trees.map((saved) => {
    if ('splits' in saved) {
      if (saved.leaves.length !== 2 ** saved.splits.length * outputs) throw damaged(place, 'a tree lacks leaves');
      checkMemory(place, saved.leaves.length * HEAP_BYTES.perRow);
    }
    const nodes =
      'splits' in saved
        ? unfold(saved, outputs, splitAt)
        : saved.nodes.map((node) => ('value' in node ? node : splitAt(node.split)(node.left, node.right)));
    const tree = buildTree(nodes);
    return { ...tree, leaves: tree.leaves.map((value) => value * scale) };
  });
}
