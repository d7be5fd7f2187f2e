import type { StageDefinition } from '../execution/stage.ts';
import { vectorOf } from '../execution/vector.ts';
import { VALUE_REQUIRED } from './reject.ts';
import type { EncoderStage } from './specs.ts';

export const encoder: StageDefinition<EncoderStage> = {
  reads: (spec) => [spec.input],
  compile({ input, categories, width, invalid }, scope) {
    const source = scope.number(input);
    if (source.categories !== undefined && source.categories <= categories) {
      return { output: vectorOf([{ kind: 'one-hot', width, values: source.values }]) };
    }
    const { values, nulls } = source;
    const out = scope.newNumber().values;
    const column = scope.origin(input);
    return {
      output: vectorOf([{ kind: 'one-hot', width, values: out }]),
      run(rows) {
        for (let row = 0; row < rows; row++) {
          const value = values[row];
          const valid = value >= 0 && value < categories;
          out[row] = valid ? Math.trunc(value) : categories;
          if (nulls[row]) scope.report.fail(row, column, VALUE_REQUIRED);
          else if (valid) continue;
          else if (invalid === 'keep') scope.report.unseen(row, column, value);
          else scope.report.fail(row, column, `${value} is not a category index from 0 to ${categories - 1}`);
        }
      },
    };
  },
};
