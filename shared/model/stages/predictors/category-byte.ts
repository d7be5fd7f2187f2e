import type { StageDefinition } from '../../execution/stage.ts';

/** A number as C makes one byte of it: without its fraction, and modulo 256. NaN stays NaN. */
export interface CategoryByteStage {
  type: 'category-byte';
  input: string;
  output: string;
  /** A negative number gives NaN. */
  signed: boolean;
}

export const categoryByteStage: StageDefinition<CategoryByteStage> = {
  reads: (spec) => [spec.input],
  compile({ input, signed }, scope) {
    const { values } = scope.number(input);
    const output = scope.newNumber();
    return {
      output,
      run(rows) {
        for (let row = 0; row < rows; row++) {
          const value = values[row];
          if (Number.isNaN(value) || (signed && value < 0)) output.values[row] = Number.NaN;
          else output.values[row] = Math.abs(value) < 2 ** 31 ? value & 0xff : 0;
        }
      },
    };
  },
};
