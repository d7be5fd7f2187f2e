import { NumberPositions } from '../../execution/positions.ts';
import type { StageDefinition } from '../../execution/stage.ts';
import { numberValue } from '../../frame/convert.ts';
import { checkFit } from '../misfit.ts';
import { unknownCategory, VALUE_REQUIRED } from '../reject.ts';

/** A number for each category. `labels` are strings for a string column, and otherwise its stored numbers. */
export interface CategoryValuesStage {
  type: 'category-values';
  input: string;
  output: string;
  labels: string[] | number[];
  values: number[];
  /** For null and NaN. Without it they fail the row. */
  missing?: number;
  /** For any other value. Without it such a value fails the row. */
  unseen?: number;
}

export const categoryValuesStage: StageDefinition<CategoryValuesStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const { input, labels, values, missing, unseen } = spec;
    const source = scope.column(input).type === 'string' ? scope.string(input) : scope.number(input);
    const labelType = source.type === 'string' ? 'string' : 'number';
    const fits = labels.length === values.length && labels.every((label) => typeof label === labelType);
    checkFit(fits, spec, `needs a ${labelType} label for each value`);
    const origin = scope.origin(input);
    const output = scope.newNumber();
    const results = [...values, missing ?? 0, unseen ?? 0];
    if (results.every((value) => Number.isInteger(value) && value >= 0))
      output.categories = results.reduce((largest, value) => Math.max(largest, value)) + 1;

    function other(row: number, value: string | number | null): number {
      if (value === null || Number.isNaN(value)) {
        if (missing === undefined) scope.report.fail(row, origin, VALUE_REQUIRED);
        return missing ?? 0;
      }
      const shown = source.type === 'string' ? value : numberValue(source.type, value as number);
      if (unseen === undefined) scope.report.fail(row, origin, unknownCategory(shown));
      else scope.report.unseen(row, origin, shown);
      return unseen ?? 0;
    }

    const out = output.values;
    if (source.type === 'string') {
      const table = new Map<unknown, number>(labels.map((label, at) => [label, values[at]]));
      const texts = source.values;
      return {
        output,
        run(rows) {
          for (let row = 0; row < rows; row++) out[row] = table.get(texts[row]) ?? other(row, texts[row]);
        },
      };
    }
    const positions = new NumberPositions(labels as number[]);
    const numbers = source.values;
    return {
      output,
      run(rows) {
        for (let row = 0; row < rows; row++) {
          const position = positions.of(numbers[row]);
          out[row] = position >= 0 ? values[position] : other(row, numbers[row]);
        }
      },
    };
  },
};
