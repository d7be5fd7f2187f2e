import type { StageDefinition } from '../../execution/stage.ts';
import { checkFit } from '../misfit.ts';
import { mapEach } from './map-blocks.ts';

/** For each element of a vector, the number of its position's `edges` at or below it. */
export interface BinsStage {
  type: 'bins';
  input: string;
  output: string;
  edges: number[][];
  /** A value is first raised by 1e-8 plus 1e-5 of its size, as scikit-learn did before 1.1. */
  nudge?: boolean;
}

/** How many of the ascending `edges` are at or below `value`. */
export function countUpTo(edges: readonly number[], value: number): number {
  let low = 0;
  let high = edges.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (edges[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export const binsStage: StageDefinition<BinsStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const { edges, nudge } = spec;
    const input = scope.vector(spec.input);
    checkFit(edges.length === input.size, spec, `was not made for ${input.size} features`);
    return mapEach(input, (at, x) => countUpTo(edges[at], nudge ? x + (1e-8 + 1e-5 * Math.abs(x)) : x));
  },
};
