import type { Estimator } from '../../estimator.ts';
import type { Predictor } from '../../plan.ts';
import { membersOf } from '../ensembles/members.ts';
import { above, linear, OUTLIER_CLASSES } from '../scores.ts';
import { addTree, featureCountOf, treeInput } from './decision-tree.ts';
import { TreeList } from './layout.ts';

const EULER_GAMMA = 0.5772156649015329;

/** The mean number of further splits that would isolate one of `count` rows. */
function expectedDepth(count: number): number {
  if (count <= 2) return count === 2 ? 1 : 0;
  return 2 * (Math.log(count - 1) + EULER_GAMMA) - (2 * (count - 1)) / count;
}

/** For each node, its depth and the expected depth of the training rows that share it. */
function pathLengths(tree: Estimator): number[] {
  const saved = tree.object('tree_');
  const [left, right, counts] = ['left_child', 'right_child', 'n_node_samples'].map((name) =>
    saved.field('nodes', name),
  );
  const depths = new Int32Array(left.length);
  for (const [node, child] of left.entries()) if (child >= 0) depths[child] = depths[right[node]] = depths[node] + 1;
  return Array.from(depths, (depth, node) => depth + expectedDepth(counts[node]));
}

/** Predicts -1 for an outlier, which is a row whose score, -2^(-mean path / expected path), is below `offset_`. */
export const isolationForest: Predictor = (model, data, plan) => {
  const trees = membersOf(model);
  const size = model.featureCount ?? model.integer('n_features_', 1);
  const input = treeInput(plan, data, size, model.since(1, 6) && !data.sparse);
  const features = model.matrices('estimators_features_', 1);
  const list = new TreeList(1);
  for (const [at, tree] of trees.entries()) {
    const lengths = pathLengths(tree);
    // Trees that were given every feature took them in their own order, whatever was drawn.
    const subset = featureCountOf(tree) === size ? undefined : features[at]?.[0];
    addTree(list, tree, { features: subset, leaf: (_, node) => [lengths[node]] });
  }
  // Before 0.22, the default behaviour compared with a threshold of its own.
  const offset = model.number('offset_') + (model.get('behaviour') === 'old' ? model.number('_threshold_') : 0);
  const shortest = -Math.log2(-offset) * trees.length * expectedDepth(model.number('max_samples_'));
  // The offset is often the score of a training row, which must stay an inlier whatever the rounding.
  const margin = linear(plan, list.sum(plan, input), [[1]], [-shortest * (1 - 1e-13)]);
  return { classes: OUTLIER_CLASSES, prediction: above(plan, margin, 0) };
};
