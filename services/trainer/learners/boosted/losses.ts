import type { Target } from './target.ts';

/** The largest Newton step on a logarithmic scale. Far from the optimum, such steps overshoot without bound. */
export const MAX_LOG_STEP = 4;

export const LOSS_NAMES: Record<Target['loss'], string> = {
  logistic: 'log loss',
  softmax: 'log loss',
  squared: 'squared error',
  absolute: 'absolute error',
  quantile: 'pinball loss',
  poisson: 'Poisson deviance',
};

/** The loss, in the user's units, of the row at place `at` of a list of an objective's margins. */
export type RowLoss = (margins: Float64Array, at: number, label: number) => number;

export function rowLoss({ loss, base, scale, quantile }: Target): RowLoss {
  const classes = base.length;
  const mean = Math.exp(base[0]);
  const losses: Record<Target['loss'], RowLoss> = {
    logistic(margins, at, label) {
      const against = (1 - 2 * label) * margins[at];
      return Math.max(against, 0) + Math.log1p(Math.exp(-Math.abs(against)));
    },
    softmax(margins, at, label) {
      let total = 0;
      for (let index = 0; index < classes; index++) total += Math.exp(margins[at * classes + index]);
      return Math.log(total) - margins[at * classes + label];
    },
    squared: (margins, at, label) => (scale * (label - margins[at])) ** 2,
    absolute: (margins, at, label) => scale * Math.abs(label - margins[at]),
    quantile: (margins, at, label) => scale * (label - margins[at]) * (quantile - Number(label < margins[at])),
    poisson: (margins, at, label) =>
      2 * mean * ((label > 0 ? label * (Math.log(label) - margins[at] - 1) : 0) + Math.exp(margins[at])),
  };
  return losses[loss];
}
