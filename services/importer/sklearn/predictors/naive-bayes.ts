import { sum } from '../../../../shared/base/sum.ts';
import type { Scalar } from '../../../../shared/model/frame/types.ts';
import { Unsupported } from '../../problems.ts';
import type { Outputs } from '../data.ts';
import type { Plan, Predictor } from '../plan.ts';
import { concatenate, largest, linear, link, oneHot } from './scores.ts';

/** A classifier from the log of each class's joint probability with the row. */
export function byLikelihood(plan: Plan, classes: Scalar[], logs: string): Outputs {
  return { classes, prediction: largest(plan, logs), probability: link(plan, logs, 'softmax') };
}

export const gaussianBayes: Predictor = (model, data, plan) => {
  const labels = model.labels();
  const means = model.matrix('theta_', labels.length);
  const size = means[0]?.length ?? 0;
  const input = plan.vector(data, size, 'error');
  const variances = model.matrix(model.has('var_') ? 'var_' : 'sigma_', labels.length, size);
  if (!variances.flat().every((variance) => variance > 0))
    throw new Unsupported('one of its variances is not above zero');
  const classes = model
    .numbers('class_prior_', labels.length)
    .map((prior, at) => ({ logPrior: Math.log(prior), mean: means[at], variance: variances[at] }));
  return byLikelihood(plan, labels, plan.add({ type: 'gaussian', input, classes }, labels.length));
};

/** Multinomial and complement naive Bayes, of which the second leaves out the priors. */
export const countBayes: Predictor = (model, data, plan) => {
  const classes = model.labels();
  const weights = model.matrix('feature_log_prob_', classes.length);
  const input = plan.vector(data, weights[0]?.length ?? 0, 'error');
  const priors = model.type.name === 'ComplementNB' ? [] : model.numbers('class_log_prior_', classes.length);
  return byLikelihood(plan, classes, linear(plan, input, weights, priors));
};

export const bernoulliBayes: Predictor = (model, data, plan) => {
  const classes = model.labels();
  const present = model.matrix('feature_log_prob_', classes.length);
  const size = present[0]?.length ?? 0;
  let input = plan.vector(data, size, 'error');
  if (model.has('binarize')) input = plan.add({ type: 'binarizer', input, threshold: model.number('binarize') }, size);
  const absent = present.map((row) => row.map((log) => Math.log(1 - Math.exp(log))));
  const weights = present.map((row, index) => row.map((log, at) => log - absent[index][at]));
  const intercepts = model.numbers('class_log_prior_', classes.length).map((prior, at) => prior + sum(absent[at]));
  return byLikelihood(plan, classes, linear(plan, input, weights, intercepts));
};

export const categoricalBayes: Predictor = (model, data, plan) => {
  const classes = model.labels();
  const tables = model.matrices('feature_log_prob_', classes.length);
  const input = plan.vector(data, tables.length, 'error');
  const blocks = tables.map((table, position) =>
    oneHot(plan, plan.add({ type: 'element', input, position, rule: 'truncate' }), table[0]?.length ?? 0),
  );
  const weights = classes.map((_, at) => tables.flatMap((table) => table[at]));
  const priors = model.numbers('class_log_prior_', classes.length);
  return byLikelihood(plan, classes, linear(plan, concatenate(plan, blocks), weights, priors));
};
