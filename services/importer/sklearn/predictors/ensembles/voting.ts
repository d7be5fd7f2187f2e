import { sum } from '../../../../../shared/base/sum.ts';
import type { Estimator } from '../../estimator.ts';
import type { Predictor } from '../../plan.ts';
import { byProbability, divide, largest, oneHot, regression, weightedSum } from '../scores.ts';
import { anyFloat32, keptPairs, namedMembers, needed } from './members.ts';

function weightsOf(model: Estimator, count: number): number[] {
  if (!model.has('weights')) return new Array(count).fill(1);
  const all = model.numbers('weights');
  const weights = keptPairs(model).map(({ position }) => all[position]);
  if (weights.length !== count || !weights.every(Number.isFinite)) throw model.damaged('some member has no weight');
  return weights;
}

/** VotingRegressor and VotingClassifier. The members of a classifier were fitted on the indices of its classes. */
export const voting: Predictor = (model, data, plan) => {
  const members = namedMembers(model).map((member) => plan.predict(member, data));
  const weights = weightsOf(model, members.length);
  const total = (columns: string[], width: number): string =>
    weightedSum(
      plan,
      columns.map((column, at) => ({ column, weight: weights[at] })),
      width,
    );
  const float32 = anyFloat32(members);
  if (model.type.name === 'VotingRegressor') {
    const predictions = members.map(({ prediction }) => prediction);
    return { ...regression(plan, divide(plan, total(predictions, 1), sum(weights))), float32 };
  }
  const classes = model.labels();
  if (model.string('voting') === 'hard') {
    const votes = members.map(({ prediction }) => oneHot(plan, prediction, classes.length));
    return { classes, prediction: largest(plan, total(votes, classes.length)), float32 };
  }
  const probabilities = members.map((member) => needed(member, 'probability'));
  return { ...byProbability(plan, classes, divide(plan, total(probabilities, classes.length), sum(weights))), float32 };
};
