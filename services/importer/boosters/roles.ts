import type { Scalar } from '../../../shared/model/frame/types.ts';
import { Unsupported } from '../problems.ts';
import type { Booster } from './booster.ts';

/** A regressor gives what the booster's `predict` does, even with a classifier's objective. */
export function asRegressor(booster: Booster): Booster {
  const { objective, algorithm } = booster;
  if (objective.task === 'regression') return booster;
  if (objective.task === 'binary' && !objective.hard && (objective.scale ?? 1) === 1)
    return { ...booster, objective: { task: 'regression', response: 'sigmoid' } };
  throw new Unsupported(`it is a regressor with the objective ${algorithm}`);
}

/** A classifier takes the booster's predictions for probabilities. */
export function asClassifier(booster: Booster, labels?: Scalar[]): Booster {
  const { objective, algorithm } = booster;
  const count = Math.max(2, booster.outputs);
  if (labels && labels.length !== count)
    throw new Unsupported(`it was fitted on ${labels.length} classes, and its objective has ${count}`);
  if (objective.task !== 'regression') return { ...booster, labels };
  if (objective.response === 'sigmoid') return { ...booster, labels, objective: { task: 'binary' } };
  throw new Unsupported(`it is a classifier with the objective ${algorithm}, which gives no probabilities`);
}
