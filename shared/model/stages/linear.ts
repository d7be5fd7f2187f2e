import { CHUNK_ROWS, type StageDefinition } from '../execution/stage.ts';
import { type Block, vectorOf } from '../execution/vector.ts';
import { expectSize, misfit } from './misfit.ts';
import type { LinearStage } from './specs.ts';

/** Adds a block's share of the dot product to each row's sum. Its weights begin at `start`. */
function accumulate(block: Block, weights: Float64Array, start: number, sums: Float64Array, rows: number): void {
  const { values, width } = block;
  if (block.kind === 'one-hot') {
    for (let row = 0; row < rows; row++) if (values[row] < width) sums[row] += weights[start + values[row]];
  } else if (block.kind === 'sparse') {
    const { offsets, indices } = block;
    for (let row = 0; row < rows; row++) {
      for (let at = offsets[row]; at < offsets[row + 1]; at++) sums[row] += weights[start + indices[at]] * values[at];
    }
  } else {
    for (let row = 0; row < rows; row++) {
      for (let at = 0; at < width; at++) sums[row] += weights[start + at] * values[row * width + at];
    }
  }
}

function expand(spec: LinearStage, { indices, values }: LinearStage['weights'][number]): Float64Array {
  if (indices.length !== values.length) throw misfit(spec, 'its weights and their positions differ in number');
  const weights = new Float64Array(spec.features);
  for (const [at, index] of indices.entries()) {
    if (weights[index] === undefined) throw misfit(spec, `it has a weight for feature ${index} of ${spec.features}`);
    weights[index] = values[at];
  }
  return weights;
}

export const linear: StageDefinition<LinearStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const { size, blocks } = scope.vector(spec.input);
    expectSize(spec, size, spec.features);
    const margins = spec.weights.map((row) => ({ weights: expand(spec, row), intercept: row.intercept }));
    const width = margins.length;
    const sums = new Float64Array(CHUNK_ROWS);
    const values = new Float64Array(CHUNK_ROWS * width);
    return {
      output: vectorOf([{ kind: 'dense', width, values }]),
      run(rows) {
        for (let margin = 0; margin < width; margin++) {
          const { weights, intercept } = margins[margin];
          for (let row = 0; row < rows; row++) sums[row] = 0;
          let start = 0;
          for (const block of blocks) {
            accumulate(block, weights, start, sums, rows);
            start += block.width;
          }
          for (let row = 0; row < rows; row++) values[row * width + margin] = sums[row] + intercept;
        }
      },
    };
  },
};
