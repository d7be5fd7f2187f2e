import { isNumberColumn } from '../frame/types.ts';
import { bySlab } from './slabs.ts';
import type { AssemblerStage } from './specs.ts';
import type { StageDefinition } from './stage.ts';
import { vectorOf } from './vector.ts';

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

    function refuse(row: number, { nulls, column }: (typeof checked)[number]): void {
      const isNull = nulls[row] === 1;
      if (allowNaN && !isNull) return;
      const cause = `the value is ${isNull ? 'missing' : 'not a number'}, and this model needs one`;
      if (invalid === 'skip') scope.report.skip(row, column, cause);
      else scope.report.fail(row, column, cause);
    }

    const slabs = bySlab(checked, ({ values }) => values);
    return {
      output,
      run(rows) {
        for (const { values, starts, items } of slabs) {
          for (let at = 0; at < starts.length; at++) {
            for (let row = 0, start = starts[at]; row < rows; row++) {
              if (Number.isNaN(values[start + row])) refuse(row, items[at]);
            }
          }
        }
      },
    };
  },
};
