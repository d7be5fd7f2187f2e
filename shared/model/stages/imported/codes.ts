import { CHUNK_ROWS, type StageDefinition } from '../../execution/stage.ts';
import type { StringColumn } from '../../frame/types.ts';
import { unknownCategory } from '../reject.ts';
import { otherSpellings } from './spellings.ts';

/**
 * A value's position in `labels`, as a data frame codes its categories: strings for a string column, otherwise
 * numbers. A missing value stays missing.
 */
export interface CodesStage {
  type: 'codes';
  input: string;
  output: string;
  labels: string[] | number[];
  unseen: 'error' | 'missing';
  /** A label such as `true` or `1` also matches its other spellings, unless they are labels too. */
  respell?: boolean;
}

export const codesStage: StageDefinition<CodesStage> = {
  reads: (spec) => [spec.input],
  compile({ input, labels, unseen, respell }, scope) {
    const { values } = typeof labels[0] === 'number' ? scope.number(input) : scope.string(input);
    const codes = new Map<string | number | null, number>(labels.map((label, at) => [label, at]));
    for (const [code, label] of respell ? labels.entries() : []) {
      for (const other of otherSpellings(String(label))) if (!codes.has(other)) codes.set(other, code);
    }
    const origin = scope.origin(input);
    const output = scope.newNumber();
    return {
      output,
      run(rows) {
        for (let row = 0; row < rows; row++) {
          const value = values[row];
          const code = codes.get(value);
          output.values[row] = code ?? Number.NaN;
          output.nulls[row] = code === undefined ? 1 : 0;
          if (code !== undefined || value === null || Number.isNaN(value)) continue;
          if (unseen === 'missing') scope.report.unseen(row, origin, value);
          else scope.report.fail(row, origin, unknownCategory(value));
        }
      },
    };
  },
};

/** The label at an index, whose fraction is dropped. Null stays null. */
export interface LabelsStage {
  type: 'labels';
  input: string;
  output: string;
  labels: string[];
}

export const labelsStage: StageDefinition<LabelsStage> = {
  reads: (spec) => [spec.input],
  compile({ input, labels }, scope) {
    const { values, nulls } = scope.number(input);
    const origin = scope.origin(input);
    const output: StringColumn = { type: 'string', values: new Array(CHUNK_ROWS).fill(null) };
    return {
      output,
      run(rows) {
        for (let row = 0; row < rows; row++) {
          output.values[row] = labels[Math.trunc(values[row]) + 0] ?? null;
          if (output.values[row] === null && !nulls[row])
            scope.report.fail(row, origin, `index ${values[row]} has no label`);
        }
      },
    };
  },
};
