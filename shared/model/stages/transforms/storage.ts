import { CHUNK_ROWS, type Scope, type Step } from '../../execution/stage.ts';
import { forEachEntry } from '../../execution/vector.ts';

/**
 * How Spark would hold a vector, which decides whether some stages see its zeros. An assembler `compressed` its output,
 * named here, into whichever form is smaller, row by row: sparse takes 1.5 numbers per entry, plus `overhead`.
 */
export type VectorStorage = 'dense' | 'sparse' | { compressed: string; overhead: number };

/** The columns that `storedForms` reads. */
export function storageReads(storage: VectorStorage | null | undefined): string[] {
  return storage && typeof storage === 'object' ? [storage.compressed] : [];
}

/** A flag for each row whose vector Spark would hold as sparse, valid once `refresh` has run for the chunk. */
export function storedForms(storage: VectorStorage, scope: Scope): { isSparse: Uint8Array; refresh: Step } {
  const isSparse = new Uint8Array(CHUNK_ROWS).fill(storage === 'sparse' ? 1 : 0);
  if (typeof storage !== 'object') return { isSparse, refresh() {} };
  const { blocks, size } = scope.vector(storage.compressed);
  let nonZeros = 0;
  function count(_: number, value: number): void {
    if (value !== 0) nonZeros++;
  }
  return {
    isSparse,
    refresh(rows) {
      for (let row = 0; row < rows; row++) {
        nonZeros = 0;
        forEachEntry(blocks, row, count);
        isSparse[row] = 1.5 * nonZeros + storage.overhead < size ? 1 : 0;
      }
    },
  };
}
