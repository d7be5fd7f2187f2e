import type { StageDefinition } from '../execution/stage.ts';
import { VALUE_REQUIRED } from './reject.ts';
import type { ImputerStage } from './specs.ts';

export const imputer: StageDefinition<ImputerStage> = {
  reads: (spec) => [spec.input],
  compile({ input, value, missingValue }, scope) {
    const { values, nulls } = scope.number(input);
    const output = scope.newNumber();
    const out = output.values;
    const column = scope.origin(input);
    const replacesNaN = missingValue === undefined || Number.isNaN(missingValue);
    const marker = missingValue ?? Number.NaN;
    const fill = value ?? Number.NaN;
    return {
      output,
      run(rows) {
        for (let row = 0; row < rows; row++) {
          const x = values[row];
          const missing = Number.isNaN(x) ? replacesNaN || nulls[row] === 1 : x === marker;
          out[row] = missing ? fill : x;
          if (missing && value === undefined) scope.report.fail(row, column, VALUE_REQUIRED);
        }
      },
    };
  },
};
