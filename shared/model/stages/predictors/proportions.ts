import type { StageDefinition } from '../../execution/stage.ts';
import { rowStage } from './row-stage.ts';

/** Divides a vector by its sum. Where that is zero, every element becomes `fallback`. */
export interface ProportionsStage {
  type: 'proportions';
  input: string;
  output: string;
  fallback: number;
}

export const proportionsStage: StageDefinition<ProportionsStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const input = scope.vector(spec.input);
    return rowStage(input, input.size, (row, result) => {
      let sum = 0;
      for (let at = 0; at < row.length; at++) sum += row[at];
      for (let at = 0; at < row.length; at++) result[at] = sum === 0 ? spec.fallback : row[at] / sum;
    });
  },
};
