import type { StageDefinition } from '../execution/stage.ts';
import { vectorOf } from '../execution/vector.ts';
import { isNumberColumn } from '../frame/types.ts';
import { reject } from './reject.ts';
import type { AssemblerStage } from './specs.ts';

export const assembler: StageDefinition<AssemblerStage> = {
  reads: (spec) => spec.inputs,
  compile({ inputs, invalid, allowNaN }, scope) {
    const output = vectorOf(inputs.flatMap((name) => scope.vector(name).blocks));
    const checked = inputs
      .filter((name) => invalid !== 'keep' && isNumberColumn(scope.column(name)))
      .map((name) => ({
        values: scope.number(name).values,
        nulls: scope.number(name).nulls,
        column: scope.origin(name),
      }));
    if (checked.length === 0) return { output };

    function refuse(row: number, column: string, isNull: boolean): void {
      const cause = `the value is ${isNull ? 'missing' : 'not a number'}, and this model needs one`;
      reject(scope.report, invalid, row, column, cause);
    }

    return {
      output,
      run(rows) {
        for (const { values, nulls, column } of checked) {
          for (let row = 0; row < rows; row++) {
            if (Number.isNaN(values[row]) && (!allowNaN || nulls[row])) refuse(row, column, nulls[row] === 1);
          }
        }
      },
    };
  },
};
