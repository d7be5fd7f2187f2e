import { CHUNK_ROWS, type CompiledStage } from '../../execution/stage.ts';
import { readRow, type VectorColumn, vectorOf } from '../../execution/vector.ts';

/** A stage that makes `width` numbers from each row in full. `compute` finds `result` zeroed, and may change `row`. */
export function rowStage(
  input: VectorColumn,
  width: number,
  compute: (row: Float64Array, result: Float64Array) => void,
): CompiledStage {
  const features = new Float64Array(input.size);
  const result = new Float64Array(width);
  const values = new Float64Array(CHUNK_ROWS * width);
  return {
    output: vectorOf([{ kind: 'dense', width, values }]),
    run(rows) {
      for (let row = 0; row < rows; row++) {
        readRow(input, row, features);
        compute(features, result.fill(0));
        values.set(result, row * width);
      }
    },
  };
}
