import type { StageDefinition } from '../../execution/stage.ts';
import { forEachEntry } from '../../execution/vector.ts';
import { VALUE_REQUIRED } from '../reject.ts';

/** The input vector unchanged. A row in which it holds NaN or an infinity fails. */
export interface FiniteStage {
  type: 'finite';
  input: string;
  output: string;
  /** The input that the elements from each position on were made from; null where there is no single one. */
  origins: [position: number, input: string | null][];
}

export const finiteStage: StageDefinition<FiniteStage> = {
  reads: (spec) => [spec.input],
  compile({ input, origins }, scope) {
    const output = scope.vector(input);
    const stored = output.blocks.filter((block) => block.kind !== 'one-hot');
    let row = 0;
    function check(position: number, value: number): void {
      if (Number.isFinite(value)) return;
      const origin = origins.findLast(([start]) => start <= position)?.[1] ?? undefined;
      scope.report.fail(row, origin, Number.isNaN(value) ? VALUE_REQUIRED : `a feature comes to ${value}`);
    }
    return {
      output,
      run(rows) {
        // The sum is finite only if every term is, so one plain loop clears the usual chunk.
        let sum = 0;
        for (const block of stored) {
          const { values } = block;
          const count = block.kind === 'sparse' ? block.offsets[rows] : rows * block.width;
          for (let at = 0; at < count; at++) sum += values[at];
        }
        if (!Number.isFinite(sum)) for (row = 0; row < rows; row++) forEachEntry(output.blocks, row, check);
      },
    };
  },
};
