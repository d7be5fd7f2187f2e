import type { StageDefinition } from '../../execution/stage.ts';
import { checkFit } from '../misfit.ts';
import { mapBlocks } from '../transforms/map-blocks.ts';

/** Applies a link, its inverse or an activation to each element, and holds the result within `least` and `most`. */
export interface ResponseStage {
  type: 'response';
  input: string;
  output: string;
  function:
    | 'identity'
    | 'tanh'
    | 'logit'
    | 'exp'
    | 'log'
    | 'sigmoid'
    | 'power'
    | 'normal'
    | 'cloglog'
    | 'softplus'
    | 'signed-square';
  /** For `power`. */
  exponent?: number;
  least?: number;
  most?: number;
}

const SERIES_REACH = 3;
const FRACTION_TERMS = 100;

/** The standard normal distribution function: its Taylor series near zero, Laplace's continued fraction in the tails. */
export function normalDistribution(x: number): number {
  const density = Math.exp((-x * x) / 2) / Math.sqrt(2 * Math.PI);
  const size = Math.abs(x);
  if (size < SERIES_REACH) {
    let sum = 0;
    for (let term = x, odd = 3; sum + term !== sum; odd += 2) {
      sum += term;
      term *= (x * x) / odd;
    }
    return 0.5 + density * sum;
  }
  let fraction = size;
  for (let term = FRACTION_TERMS; term >= 1; term--) fraction = size + term / fraction;
  return x < 0 ? density / fraction : 1 - density / fraction;
}

const FUNCTIONS: Record<ResponseStage['function'], (margin: number, exponent: number) => number> = {
  identity: (margin) => margin,
  tanh: Math.tanh,
  logit: (share) => Math.log(share / (1 - share)),
  exp: Math.exp,
  log: Math.log,
  sigmoid: (margin) => 1 / (1 + Math.exp(-margin)),
  power: (margin, exponent) => margin ** exponent,
  normal: normalDistribution,
  cloglog: (margin) => 1 - Math.exp(-Math.exp(margin)),
  softplus: (margin) => Math.log1p(Math.exp(margin)),
  'signed-square': (margin) => margin * Math.abs(margin),
};

export const responseStage: StageDefinition<ResponseStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    checkFit(Object.hasOwn(FUNCTIONS, spec.function), spec, 'has an unknown function');
    const { exponent = 1, least = -Infinity, most = Infinity } = spec;
    const respond = FUNCTIONS[spec.function];
    return mapBlocks(scope.vector(spec.input), {
      apply: (_, margin) => Math.min(most, Math.max(least, respond(margin, exponent))),
      keepsZero: () => false,
      keepsOne: () => false,
    });
  },
};
