import { sum } from '../../../../../shared/base/sum.ts';
import { Unsupported } from '../../../problems.ts';
import type { Estimator } from '../../estimator.ts';
import type { Predictor } from '../../plan.ts';
import { dummyProbabilities, dummyValue } from '../dummy.ts';
import { above, largest, link, regression, softmax } from '../scores.ts';
import { addTree, featureCountOf, treeInput } from './decision-tree.ts';
import { TreeList } from './layout.ts';

const isExponential = (model: Estimator): boolean => model.get('loss') === 'exponential';

/** The margins before any tree. */
function baseline(model: Estimator, outputs: number): number[] {
  if (model.get('init_') === 'zero') return new Array(outputs).fill(0);
  const init = model.member('init_');
  if (init.kind === 'sklearn.DummyRegressor') return [dummyValue(init)];
  if (init.kind !== 'sklearn.DummyClassifier') {
    throw new Unsupported(
      init.release && !init.since(0, 21)
        ? 'it was saved before scikit-learn 0.21'
        : `it starts from a ${init.type.name}`,
    );
  }
  const least = model.since(1, 8) ? 2 ** -52 : 2 ** -23;
  const priors = dummyProbabilities(init).map((prior) => Math.min(1 - least, Math.max(least, prior)));
  if (outputs === 1) return [Math.log(priors[1] / (1 - priors[1])) / (isExponential(model) ? 2 : 1)];
  const logs = priors.map(Math.log);
  const centre = model.since(1, 4) ? sum(logs) / logs.length : 0;
  return logs.map((log) => log - centre);
}

export const gradientBoosting: Predictor = (model, data, plan) => {
  const grid = model.array('estimators_');
  const [, outputs] = grid.shape;
  if (grid.size === 0 || grid.shape.length !== 2 || grid.dtype.kind !== 'O') throw model.damaged('there are no trees');
  const trees = grid.values().map((tree) => model.child(tree));
  const input = treeInput(plan, data, featureCountOf(trees[0]), false);
  const rate = model.number('learning_rate');
  const list = new TreeList(1);
  for (const [at, tree] of trees.entries())
    addTree(list, tree, { leaf: ([value]) => [rate * value], output: at % outputs });
  const decision = list.sum(plan, input, baseline(model, outputs));
  if (model.type.name.endsWith('Regressor')) return regression(plan, decision);

  const probability = isExponential(model) ? link(plan, decision, 'logistic', { scale: 2 }) : softmax(plan, decision);
  const zeroIsPositive = outputs === 1 && (isExponential(model) || model.since(1, 4));
  const prediction = zeroIsPositive ? above(plan, decision, -Number.MIN_VALUE) : largest(plan, probability);
  return { classes: model.labels(), prediction, probability, decision };
};
