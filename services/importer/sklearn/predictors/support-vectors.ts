import { sum } from '../../../../shared/base/sum.ts';
import type { KernelMargin } from '../../../../shared/model/stages/predictors/kernel-machine.ts';
import { Unsupported } from '../../problems.ts';
import type { Data } from '../data.ts';
import type { Estimator } from '../estimator.ts';
import type { Plan, Predictor } from '../plan.ts';
import { addPoint, readPoints } from './points.ts';
import { byDecision, largest, linear, link, OUTLIER_CLASSES, regression, respond } from './scores.ts';

/** LIBSVM keeps each pair's probability this far from 0 and 1. */
const MIN_PAIR_PROBABILITY = 1e-7;

function kernelOf(model: Estimator): 'linear' | 'poly' | 'rbf' | 'sigmoid' {
  const kernel = model.get('kernel');
  if (kernel === 'linear' || kernel === 'poly' || kernel === 'rbf' || kernel === 'sigmoid') return kernel;
  throw new Unsupported(typeof kernel === 'string' ? `its kernel is "${kernel}"` : 'its kernel is a Python function');
}

function addMargins(model: Estimator, data: Data, plan: Plan, marginsOver: (count: number) => KernelMargin[]): string {
  const name = kernelOf(model);
  const { points, size } = readPoints(model, 'support_vectors_');
  const input = plan.vector(data, size, 'error');
  const margins = marginsOver(points.count);
  if (name === 'linear') {
    const weights = margins.map(({ runs }) => {
      const row = new Array<number>(size).fill(0);
      for (const run of runs)
        for (const [at, weight] of run.weights.entries()) addPoint(points, run.start + at, weight, row);
      return row;
    });
    return linear(
      plan,
      input,
      weights,
      margins.map(({ intercept }) => intercept),
    );
  }
  const kernel = {
    function: name,
    gamma: model.number('_gamma'),
    coef0: model.number('coef0'),
    degree: Math.trunc(model.number('degree')),
  };
  return plan.add({ type: 'kernel-machine', input, kernel, points, margins }, margins.length);
}

function singleMargin(model: Estimator, data: Data, plan: Plan): string {
  return addMargins(model, data, plan, (count) => [
    { runs: [{ start: 0, weights: model.matrix('_dual_coef_', 1, count)[0] }], intercept: model.number('_intercept_') },
  ]);
}

export const supportVectorRegressor: Predictor = (model, data, plan) =>
  regression(plan, singleMargin(model, data, plan));

export const oneClassMachine: Predictor = (model, data, plan) =>
  byDecision(plan, OUTLIER_CLASSES, singleMargin(model, data, plan));

/** The first of an attribute's names that the release uses. */
const nameIn = (model: Estimator, ...keys: string[]): string => keys.find((key) => model.has(key)) ?? keys[0];

/**
 * A margin for each pair of classes, positive for the first. Support vectors are grouped by class, and each has a
 * coefficient against every other class in order.
 */
function pairMargins(model: Estimator, classes: number, count: number): KernelMargin[] {
  const counts = model.numbers(nameIn(model, '_n_support', 'n_support_'), classes);
  if (sum(counts) !== count || counts.some((held) => held < 0))
    throw model.damaged('its support vectors do not add up');
  const coefficients = model.matrix('_dual_coef_', classes - 1, count);
  const intercepts = model.numbers('_intercept_', (classes * (classes - 1)) / 2);
  const starts = counts.map((_, at) => sum(counts.slice(0, at)));
  const run = (own: number, row: number): KernelMargin['runs'][number] => ({
    start: starts[own],
    weights: coefficients[row].slice(starts[own], starts[own] + counts[own]),
  });
  const margins: KernelMargin[] = [];
  for (let first = 0; first < classes; first++) {
    for (let second = first + 1; second < classes; second++) {
      margins.push({ runs: [run(first, second - 1), run(second, first)], intercept: intercepts[margins.length] });
    }
  }
  return margins;
}

/** Platt's sigmoid for each pair, and then their coupling. It can disagree with `predict`, which counts votes. */
function addProbability(model: Estimator, plan: Plan, margins: string, classes: number): string | undefined {
  const [slopeKey, offsetKey] = [nameIn(model, '_probA', 'probA_'), nameIn(model, '_probB', 'probB_')];
  if (!model.get('probability') || model.float64s(slopeKey).length === 0) return undefined;
  const pairs = (classes * (classes - 1)) / 2;
  const [multiply, add] = [slopeKey, offsetKey].map((key) => model.numbers(key, pairs).map((value) => -value));
  const logits = plan.add({ type: 'rescale', input: margins, multiply, add }, pairs);
  const input = respond(plan, logits, 'sigmoid', { least: MIN_PAIR_PROBABILITY, most: 1 - MIN_PAIR_PROBABILITY });
  return plan.add({ type: 'pair-coupling', input, classes }, classes);
}

export const supportVectorClassifier: Predictor = (model, data, plan) => {
  const labels = model.labels();
  const classes = labels.length;
  const margins = addMargins(model, data, plan, (count) => pairMargins(model, classes, count));
  const forSecond = link(plan, margins, 'identity', { scale: -1 });
  const votes = (threshold: number, ties?: string): string => {
    const input = plan.add({ type: 'binarizer', input: forSecond, threshold }, (classes * (classes - 1)) / 2);
    return plan.add({ type: 'pair-votes', input, classes, margins: ties }, classes);
  };
  const perClass = classes > 2 && model.get('decision_function_shape') === 'ovr';
  const decision = perClass ? votes(0, forSecond) : classes === 2 ? forSecond : margins;
  // LIBSVM gives a margin of exactly zero to the second class.
  const scores = perClass && model.boolean('break_ties', false) ? decision : votes(-Number.MIN_VALUE);
  const probability = addProbability(model, plan, margins, classes);
  return { classes: labels, prediction: largest(plan, scores), decision, probability };
};
