import { buildTree } from '../../../shared/model/trees/build.ts';
import type { Tree, TreeNode } from '../../../shared/model/trees/tree.ts';
import type { Fields } from '../fields.ts';
import { goesLeftUpTo, goesRightIn, largestRoundingBelow } from '../splits.ts';
import { coversIn } from './covers.ts';
import type { ConvertedFeatures } from './tree-stages.ts';

/** What XGBoost writes as the feature of a node that pruning removed. */
const DELETED = 2 ** 31 - 1;

export function categoriesByNode(tree: Fields): Map<number, number[]> {
  const nodes = tree.has('categories_nodes') ? tree.numbers('categories_nodes') : [];
  if (nodes.length === 0) return new Map();
  const [starts, sizes] = ['categories_segments', 'categories_sizes'].map((key) => tree.numbers(key, nodes.length));
  const all = tree.numbers('categories');
  const tiled = starts.every(
    (start, at) => sizes[at] >= 0 && start === (at === 0 ? 0 : starts[at - 1] + sizes[at - 1]),
  );
  if (!tiled || starts[nodes.length - 1] + sizes[nodes.length - 1] !== all.length)
    throw tree.damaged("a tree's categories do not fit their offsets");
  return new Map(nodes.map((node, at) => [node, all.slice(starts[at], starts[at] + sizes[at])]));
}

/** XGBoost rounds each feature to float32, goes left below the threshold, and goes right for a listed category. */
export function readXgboostTree(tree: Fields, output: number, weight: number, features: ConvertedFeatures): Tree {
  const lefts = tree.numbers('left_children');
  const [rights, indices, conditions, defaults] = [
    'right_children',
    'split_indices',
    'split_conditions',
    'default_left',
  ].map((key) => tree.numbers(key, lefts.length));
  const kinds = tree.has('split_type') ? tree.numbers('split_type') : [];
  const categories = categoriesByNode(tree);
  const covers = coversIn(tree, 'sum_hessian', lefts.length);
  const nodes = lefts.map((left, node): TreeNode => {
    const condition = Math.fround(conditions[node]);
    if (left === -1 || indices[node] === DELETED) return { value: [condition * weight], cover: covers?.[node] };
    const feature = indices[node];
    if (!(feature < features.count)) throw tree.damaged(`a tree tests feature ${feature} of ${features.count}`);
    const branching = { feature, missingLeft: defaults[node] === 1, left, right: rights[node] };
    if (kinds[node] !== 1) return goesLeftUpTo(largestRoundingBelow(condition), branching);
    const listed = categories.get(node);
    if (!listed) throw tree.damaged('a categorical split has no categories');
    return goesRightIn(listed, { ...branching, feature: features.positionOf(feature, 'floor-float32') });
  });
  return buildTree(nodes, output);
}
