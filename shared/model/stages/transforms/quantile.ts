import type { StageDefinition } from '../../execution/stage.ts';
import { checkFit } from '../misfit.ts';
import { normalDistribution } from '../predictors/response.ts';
import { countUpTo } from './bins.ts';
import { mapEach } from './map-blocks.ts';

/** Maps each element through its position's `quantiles` to a uniform or normal distribution, or back from one. */
export interface QuantileStage {
  type: 'quantile';
  input: string;
  output: string;
  quantiles: number[][];
  /** The share of the data at or below each quantile. */
  shares: number[];
  normal: boolean;
  inverse?: boolean;
}

/** Under `normal`, a value this near to an end counts as the end, and shares are kept this far from 0 and 1. */
const MARGIN = 1e-7;
const LEAST_SHARE = MARGIN - Number.EPSILON;

/** The inverse of the normal distribution function, by Halley's method from a rough start. */
function normalQuantile(share: number): number {
  if (share >= 0.5) return share === 0.5 ? 0 : -normalQuantile(1 - share);
  const t = Math.sqrt(-2 * Math.log(share));
  let x = (2.30753 + 0.27061 * t) / (1 + t * (0.99229 + 0.04481 * t)) - t;
  for (let round = 0; round < 2; round++) {
    const step = (normalDistribution(x) - share) * Math.sqrt(2 * Math.PI) * Math.exp((x * x) / 2);
    x -= step / (1 + (x * step) / 2);
  }
  return x;
}

/** NumPy's `interp`. */
function interpolate(x: number, from: readonly number[], to: readonly number[]): number {
  const at = countUpTo(from, x) - 1;
  if (at < 0) return to[0];
  if (at === from.length - 1 || from[at] === x) return to[at];
  return ((to[at + 1] - to[at]) / (from[at + 1] - from[at])) * (x - from[at]) + to[at];
}

const mirror = (values: readonly number[]): number[] => values.map((value) => -value).reverse();

export const quantileStage: StageDefinition<QuantileStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const { quantiles, shares, normal, inverse } = spec;
    const input = scope.vector(spec.input);
    const fits = quantiles.length === input.size && quantiles.every(({ length }) => length === shares.length);
    checkFit(fits && shares.length > 0, spec, `was not made for ${input.size} features`);
    const last = shares.length - 1;
    const [mirroredQuantiles, mirroredShares] = [quantiles.map(mirror), mirror(shares)];
    const atLeast = (x: number, end: number): boolean => (normal ? x - MARGIN < end : x === end);
    const atMost = (x: number, end: number): boolean => (normal ? x + MARGIN > end : x === end);

    function shareOf(at: number, x: number): number {
      if (atLeast(x, quantiles[at][0])) return 0;
      if (atMost(x, quantiles[at][last])) return 1;
      // Taken from both ends, so that a value which fills several quantiles gets the middle one.
      return 0.5 * (interpolate(x, quantiles[at], shares) - interpolate(-x, mirroredQuantiles[at], mirroredShares));
    }

    function forward(at: number, x: number): number {
      const share = shareOf(at, x);
      return normal ? normalQuantile(Math.min(1 - LEAST_SHARE, Math.max(LEAST_SHARE, share))) : share;
    }

    function backward(at: number, y: number): number {
      const share = normal ? normalDistribution(y) : y;
      if (atLeast(share, 0)) return quantiles[at][0];
      return atMost(share, 1) ? quantiles[at][last] : interpolate(share, shares, quantiles[at]);
    }

    const transform = inverse ? backward : forward;
    return mapEach(input, (at, value) => (Number.isNaN(value) ? value : transform(at, value)));
  },
};
