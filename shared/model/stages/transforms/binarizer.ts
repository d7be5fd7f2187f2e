import type { StageDefinition } from '../../execution/stage.ts';
import { mapBlocks } from './map-blocks.ts';

/** 1 above the threshold and otherwise 0, for a number or each element of a vector. NaN gives 0. */
export interface BinarizerStage {
  type: 'binarizer';
  input: string;
  output: string;
  threshold: number;
  /** A null number stays null, instead of giving 0. */
  keepNull?: boolean;
}

export const binarizerStage: StageDefinition<BinarizerStage> = {
  reads: (spec) => [spec.input],
  compile({ input, threshold, keepNull }, scope) {
    if (scope.column(input).type === 'vector') {
      return mapBlocks(scope.vector(input), {
        apply: (_, value) => (value > threshold ? 1 : 0),
        keepsZero: () => threshold >= 0,
        keepsOne: () => threshold < 1,
      });
    }
    const { values, nulls } = scope.number(input);
    const output = scope.newNumber();
    return {
      output,
      run(rows) {
        for (let row = 0; row < rows; row++) {
          output.nulls[row] = keepNull ? nulls[row] : 0;
          output.values[row] = output.nulls[row] ? Number.NaN : Number(values[row] > threshold);
        }
      },
    };
  },
};
