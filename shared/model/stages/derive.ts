import type { StageDefinition } from '../execution/stage.ts';
import { compileExpression } from '../expressions/compile.ts';
import { columnsOf, type Expression } from '../expressions/tree.ts';

/** Computes a column from others of the same row. */
export interface DeriveStage {
  type: 'derive';
  output: string;
  expression: Expression;
}

/** A guard that skips rows for which `expression` is false or null, giving `reason`. */
export interface FilterStage {
  type: 'filter';
  expression: Expression;
  reason: string;
}

export const deriveStage: StageDefinition<DeriveStage> = {
  reads: (spec) => columnsOf(spec.expression),
  compile: (spec, scope) => compileExpression(spec.expression, scope, spec.output),
};

export const filterStage: StageDefinition<FilterStage> = {
  reads: (spec) => columnsOf(spec.expression),
  compile(spec, scope) {
    const { output, run } = compileExpression(spec.expression, scope, 'the filter', 'boolean');
    return {
      run(rows) {
        run(rows);
        for (let row = 0; row < rows; row++) {
          if (output.values[row] !== 1) scope.report.skip(row, undefined, spec.reason);
        }
      },
    };
  },
};
