import { MAX_DENSE_SIZE } from '../../../limits.ts';
import type { Data, Outputs } from '../../data.ts';
import type { Estimator } from '../../estimator.ts';
import type { Plan, Predictor } from '../../plan.ts';
import { byProbability, divide, regression, severalTargets } from '../scores.ts';
import { encodeCategories } from './categories.ts';
import { addTree, featureCountOf, takesMissing, treeInput } from './decision-tree.ts';
import { TreeList } from './layout.ts';

function meanOfTrees(model: Estimator, trees: Estimator[], missing: boolean, data: Data, plan: Plan): Outputs {
  if (model.number('n_outputs_') !== 1) throw severalTargets();
  const encoded = encodeCategories(model, data, plan);
  const size = featureCountOf(trees[0]);
  const input = treeInput(plan, encoded ? { features: encoded.features } : data, size, missing);
  const categories = encoded && model.numbers('_categorical_counts', size);
  if (categories?.some((count) => !(count <= MAX_DENSE_SIZE))) throw model.damaged('a feature has too many categories');
  const classes = model.has('classes_') ? model.labels() : undefined;
  const list = new TreeList(classes?.length ?? 1);
  for (const tree of trees) addTree(list, tree, { categories });
  const total = list.sum(plan, input);
  const mean = trees.length > 1 ? divide(plan, total, trees.length) : total;
  return classes ? byProbability(plan, classes, mean) : regression(plan, mean);
}

export const decisionTree: Predictor = (tree, data, plan) =>
  meanOfTrees(tree, [tree], takesMissing(tree, data), data, plan);

export const forest: Predictor = (model, data, plan) => {
  const trees = model.members('estimators_');
  if (trees.length === 0) throw model.damaged('there are no trees');
  return meanOfTrees(model, trees, trees[0].since(1, 4) && takesMissing(trees[0], data), data, plan);
};
