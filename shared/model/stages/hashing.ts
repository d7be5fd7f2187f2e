import { CHUNK_ROWS, type StageDefinition } from '../execution/stage.ts';
import { reserve, type SparseBlock, sparseBlock, vectorOf } from '../execution/vector.ts';
import { misfit } from './misfit.ts';
import { hashTerm } from './murmur3.ts';
import { TEXT_REQUIRED } from './reject.ts';
import type { HashingStage } from './specs.ts';

export function termIndex(term: string, { size, hash }: Pick<HashingStage, 'size' | 'hash'>): number {
  return ((hashTerm(term, hash === 'murmur3-legacy') % size) + size) % size;
}

/** Turns `count` positions, written unsorted from the row's offset, into the row's ascending counts. */
function countPositions(block: SparseBlock, row: number, count: number, binary: boolean): void {
  const { indices, values, offsets } = block;
  const start = offsets[row];
  indices.subarray(start, start + count).sort();
  let end = start;
  for (let at = start; at < start + count; at++) {
    if (end > start && indices[end - 1] === indices[at]) {
      if (!binary) values[end - 1]++;
    } else {
      indices[end] = indices[at];
      values[end++] = 1;
    }
  }
  offsets[row + 1] = end;
}

export const hashing: StageDefinition<HashingStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    if (!Number.isInteger(spec.size) || spec.size < 1) throw misfit(spec, `its size is ${spec.size}`);
    const { values } = scope.tokens(spec.input);
    const block = sparseBlock(spec.size, CHUNK_ROWS);
    const column = scope.origin(spec.input);
    return {
      output: vectorOf([block]),
      run(rows) {
        for (let row = 0; row < rows; row++) {
          if (values[row] === null) scope.report.fail(row, column, TEXT_REQUIRED);
          const terms = values[row] ?? [];
          const start = block.offsets[row];
          reserve(block, start + terms.length);
          for (let at = 0; at < terms.length; at++) block.indices[start + at] = termIndex(terms[at], spec);
          countPositions(block, row, terms.length, spec.binary);
        }
      },
    };
  },
};
