import type { StageDefinition } from '../execution/stage.ts';
import { type ScalarBlock, vectorOf } from '../execution/vector.ts';
import { misfit } from './misfit.ts';

/**
 * Extends a vector by one number for each table: the table's entry for the category in the vector's block number
 * `block`. An index beyond a table gets its last entry.
 */
export interface LookupStage {
  type: 'lookup';
  input: string;
  output: string;
  tables: { block: number; values: number[] }[];
}

export const lookup: StageDefinition<LookupStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const { blocks } = scope.vector(spec.input);
    const tables = spec.tables.map(({ block, values }) => {
      const source = blocks[block];
      if (source?.kind !== 'one-hot' && source?.kind !== 'scalar') throw misfit(spec, `block ${block} is no category`);
      if (values.length === 0) throw misfit(spec, `the table for block ${block} is empty`);
      return { indices: source.values, entries: Float64Array.from(values), out: scope.newNumber().values };
    });
    const added = tables.map(({ out }): ScalarBlock => ({ kind: 'scalar', width: 1, values: out }));
    return {
      output: vectorOf([...blocks, ...added]),
      run(rows) {
        for (const { indices, entries, out } of tables) {
          const last = entries.length - 1;
          for (let row = 0; row < rows; row++) out[row] = entries[Math.min(indices[row] >>> 0, last)];
        }
      },
    };
  },
};
