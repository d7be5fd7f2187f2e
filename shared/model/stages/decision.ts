import type { StageDefinition } from '../execution/stage.ts';
import { denseView } from './dense.ts';
import { expectSize } from './misfit.ts';
import type { DecisionStage } from './specs.ts';

export const decision: StageDefinition<DecisionStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const input = scope.vector(spec.input);
    const { size } = input;
    const { cut } = spec;
    expectSize(spec, size, cut === undefined ? (spec.thresholds?.length ?? size) : 1);
    const thresholds = Float64Array.from(spec.thresholds ?? new Array(size).fill(1));
    const { values, refresh } = denseView(input);
    const output = scope.newNumber();
    output.categories = cut === undefined ? size : 2;
    const out = output.values;
    return {
      output,
      run(rows) {
        refresh(rows);
        for (let row = 0; row < rows; row++) {
          let best = 0;
          let bestScore = Number.NEGATIVE_INFINITY;
          for (let at = 0; at < size; at++) {
            const value = values[row * size + at];
            if (Number.isNaN(value)) scope.report.fail(row, undefined, 'the model gives no number for this row');
            if (value / thresholds[at] > bestScore) {
              best = at;
              bestScore = value / thresholds[at];
            }
          }
          out[row] = cut === undefined ? best : Number(values[row] > cut);
        }
      },
    };
  },
};
