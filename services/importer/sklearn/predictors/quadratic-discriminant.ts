import { sum } from '../../../../shared/base/sum.ts';
import type { Predictor } from '../plan.ts';
import { byLikelihood } from './naive-bayes.ts';
import { concatenate, linear, respond } from './scores.ts';

export const quadraticDiscriminant: Predictor = (model, data, plan) => {
  const classes = model.labels();
  const means = model.matrix('means_', classes.length);
  const size = means[0]?.length ?? 0;
  const input = plan.vector(data, size, 'error');
  const rotations = model.matrices('rotations_', size);
  const scalings = model.matrices('scalings_', 1);
  if (rotations.length !== classes.length || scalings.length !== classes.length) {
    throw model.damaged('some class has no covariance');
  }
  const likelihoods = model.numbers('priors_', classes.length).map((prior, index) => {
    const [variances] = scalings[index];
    const axes = variances.map((variance, axis) => rotations[index].map((row) => row[axis] / Math.sqrt(variance)));
    const centred = plan.add({ type: 'rescale', input, subtract: means[index] }, size);
    const squares = respond(plan, linear(plan, centred, axes), 'power', { exponent: 2 });
    return linear(plan, squares, [axes.map(() => -0.5)], [Math.log(prior) - sum(variances.map(Math.log)) / 2]);
  });
  const logs = concatenate(plan, likelihoods);
  return {
    ...byLikelihood(plan, classes, logs),
    decision: classes.length === 2 ? linear(plan, logs, [[-1, 1]]) : logs,
  };
};
