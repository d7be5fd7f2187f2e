import type { StageDefinition } from '../../execution/stage.ts';
import { expectSize } from '../misfit.ts';
import { rowStage } from './row-stage.ts';

/** A vector of one: the least element at or below which lies half of the weight or more. */
export interface WeightedMedianStage {
  type: 'weighted-median';
  input: string;
  output: string;
  weights: number[];
}

export const weightedMedianStage: StageDefinition<WeightedMedianStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const input = scope.vector(spec.input);
    const { weights } = spec;
    expectSize(spec, input.size, weights.length);
    const order = weights.map((_, at) => at);
    return rowStage(input, 1, (row, result) => {
      order.sort((a, b) => row[a] - row[b] || a - b);
      const half = order.reduce((sum, at) => sum + weights[at], 0) / 2;
      let below = 0;
      for (const at of order) {
        result[0] = row[at];
        below += weights[at];
        if (below >= half) break;
      }
    });
  },
};
