import { CHUNK_ROWS, type Step } from '../execution/stage.ts';
import { readRow, type VectorColumn } from '../execution/vector.ts';

/** A vector as one row-after-row array, filled by `refresh`. That costs nothing when it already is one. */
export function denseView(vector: VectorColumn): { values: Float64Array; refresh: Step } {
  const [first] = vector.blocks;
  if (vector.blocks.length === 1 && (first.kind === 'dense' || first.kind === 'scalar')) {
    return { values: first.values, refresh: () => {} };
  }
  const values = new Float64Array(CHUNK_ROWS * vector.size);
  return {
    values,
    refresh(rows) {
      for (let row = 0; row < rows; row++) readRow(vector, row, values, row * vector.size);
    },
  };
}
