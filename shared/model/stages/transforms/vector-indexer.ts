import type { InvalidHandling, StageDefinition } from '../../execution/stage.ts';
import { checkFit } from '../misfit.ts';
import { reject } from '../reject.ts';
import { mapBlocks } from './map-blocks.ts';
import { storageReads, storedForms, type VectorStorage } from './storage.ts';

/** Replaces each categorical feature of a vector by its position in `values`; `keep` gives others the next index. */
export interface VectorIndexerStage {
  type: 'vector-indexer';
  input: string;
  output: string;
  features: { position: number; values: number[] }[];
  invalid: InvalidHandling;
  /**
   * Spark passes a zero that is no category if the vector is sparse, and finds it invalid if dense. Where the storage is
   * not known, such a row fails.
   */
  storage?: VectorStorage;
}

export const vectorIndexerStage: StageDefinition<VectorIndexerStage> = {
  reads: (spec) => [spec.input, ...storageReads(spec.storage)],
  compile(spec, scope) {
    const input = scope.vector(spec.input);
    const inside = spec.features.every(({ position }) => position >= 0 && position < input.size);
    checkFit(inside, spec, `reaches outside a vector of ${input.size}`);
    const origin = scope.origin(spec.input);
    const maps = new Map(
      spec.features.map(({ position, values }) => [position, new Map(values.map((v, at) => [v, at]))]),
    );
    const { isSparse, refresh } = storedForms(spec.storage ?? 'dense', scope);

    function apply(position: number, value: number, row: number): number {
      const map = maps.get(position);
      if (!map) return value;
      const index = map.get(value);
      if (index !== undefined) return index;
      if (value === 0 && isSparse[row]) return 0;
      const handling = value === 0 && !spec.storage ? 'error' : spec.invalid;
      reject(scope.report, handling, row, origin, `feature ${position} was never ${value} in training`);
      if (handling === 'keep' && Number.isFinite(value)) scope.report.unseen(row, `${origin}[${position}]`, value);
      return map.size;
    }

    const keeps = (value: number) => (position: number) =>
      !maps.has(position) || maps.get(position)?.get(value) === value;
    const { output, run } = mapBlocks(input, { apply, keepsZero: keeps(0), keepsOne: keeps(1) });
    return {
      output,
      run(rows) {
        refresh(rows);
        run(rows);
      },
    };
  },
};
