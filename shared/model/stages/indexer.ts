import { NumberPositions } from '../execution/positions.ts';
import type { Scope, StageDefinition, Step } from '../execution/stage.ts';
import { numberValue } from '../frame/convert.ts';
import type { Scalar } from '../frame/types.ts';
import { misfit } from './misfit.ts';
import { reject, unknownCategory, VALUE_REQUIRED } from './reject.ts';
import type { IndexerStage } from './specs.ts';

/** Reports a value that has no label (null when missing), and gives the index that stands for it. */
type Unknown = (row: number, value: Scalar | null) => number;

function unknownHandler({ input, invalid, labels }: IndexerStage, scope: Scope): Unknown {
  const column = scope.origin(input);
  const count = labels.length;
  return (row, value) => {
    if (invalid === 'keep') {
      if (value !== null) scope.report.unseen(row, column, value);
      return count;
    }
    reject(scope.report, invalid, row, column, value === null ? VALUE_REQUIRED : unknownCategory(value));
    return 0;
  };
}

function indexStrings(values: (string | null)[], labels: string[], out: Float64Array, unknown: Unknown): Step {
  const positions = new Map<string | null, number>(labels.map((label, position) => [label, position]));
  return (rows) => {
    for (let row = 0; row < rows; row++) out[row] = positions.get(values[row]) ?? unknown(row, values[row]);
  };
}

export const indexer: StageDefinition<IndexerStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const source = scope.column(spec.input);
    const labelType = source.type === 'string' ? 'string' : 'number';
    if (spec.labels.some((label) => typeof label !== labelType)) {
      throw misfit(spec, `"${spec.input}" is a ${source.type}, and the labels are not`);
    }
    const output = scope.newNumber();
    output.categories = spec.labels.length + (spec.invalid === 'keep' ? 1 : 0);
    const out = output.values;
    const unknown = unknownHandler(spec, scope);
    if (source.type === 'string')
      return { output, run: indexStrings(source.values, spec.labels as string[], out, unknown) };

    const { type, values } = scope.number(spec.input);
    const positions = new NumberPositions(spec.labels as number[]);
    return {
      output,
      run(rows) {
        for (let row = 0; row < rows; row++) {
          const value = values[row];
          const position = positions.of(value);
          out[row] = position >= 0 ? position : unknown(row, Number.isNaN(value) ? null : numberValue(type, value));
        }
      },
    };
  },
};
