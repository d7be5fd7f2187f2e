import { CHUNK_ROWS, type StageDefinition } from '../../execution/stage.ts';
import { forEachEntry } from '../../execution/vector.ts';
import { checkFit } from '../misfit.ts';
import { mapBlocks } from './map-blocks.ts';

/** Divides a vector by its p-norm, unless that is zero. */
export interface NormalizerStage {
  type: 'normalizer';
  input: string;
  output: string;
  p: number | 'max';
}

export const normalizerStage: StageDefinition<NormalizerStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const { p } = spec;
    checkFit(p === 'max' || p >= 1, spec, 'needs a norm of 1 or more');
    const input = scope.vector(spec.input);
    const norms = new Float64Array(CHUNK_ROWS);
    const { output, run } = mapBlocks(input, {
      apply: (_, value, row) => value / norms[row],
      keepsZero: () => true,
      keepsOne: () => false,
    });
    let total = 0;
    function gather(_: number, value: number): void {
      const size = Math.abs(value);
      if (p === 'max') total = Math.max(size, total);
      else total += p === 1 ? size : p === 2 ? size * size : size ** p;
    }
    return {
      output,
      run(rows) {
        for (let row = 0; row < rows; row++) {
          total = 0;
          forEachEntry(input.blocks, row, gather);
          const norm = p === 'max' || p === 1 ? total : p === 2 ? Math.sqrt(total) : total ** (1 / p);
          norms[row] = norm === 0 ? 1 : norm;
          // Spark then gives NaN or zero for the vector's zeros, depending on how it happens to store them.
          if (Number.isNaN(norm)) {
            scope.report.fail(row, scope.origin(spec.input), 'a vector with a missing value cannot be normalized');
          }
        }
        run(rows);
      },
    };
  },
};
