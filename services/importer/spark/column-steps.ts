import type { InvalidHandling } from '../../../shared/model/execution/stage.ts';
import type { VectorStorage } from '../../../shared/model/stages/transforms/storage.ts';
import type { Builder } from '../plan/builder.ts';
import type { Step } from '../plan/step.ts';
import type { SavedStage } from './saved-stage.ts';

/** Turns one saved class into steps. */
export type Translator = (saved: SavedStage) => Step[] | Promise<Step[]>;

/** One of a stage's pairs of columns; `index` is its position among them. */
export interface ColumnPair {
  input: string;
  output: string;
  index: number;
}

function columnPairs(saved: SavedStage): ColumnPair[] {
  const { params } = saved;
  if (!params.has('inputCols')) {
    // The selectors alone call their input the features column.
    const input = params.string(!params.has('inputCol') && params.has('featuresCol') ? 'featuresCol' : 'inputCol');
    return [{ input, output: saved.outputColumn, index: 0 }];
  }
  const [inputs, outputs] = [params.strings('inputCols'), params.strings('outputCols')];
  if (inputs.length !== outputs.length) throw params.damaged('"inputCols" and "outputCols" differ in length');
  return inputs.map((input, index) => ({ input, output: outputs[index], index }));
}

/** A translator that makes a step of each pair of columns, whether the stage has its single- or multi-column form. */
export function perColumn(
  part: string | undefined,
  translate: (saved: SavedStage, builder: Builder, pair: ColumnPair) => unknown,
  extra?: (saved: SavedStage, pair: ColumnPair) => Partial<Step>,
): Translator {
  return (saved) =>
    columnPairs(saved).map((pair) => ({
      source: saved.source,
      part,
      footprint: () => ({ reads: [pair.input], writes: [pair.output] }),
      translate: (builder) => translate(saved, builder, pair),
      ...extra?.(saved, pair),
    }));
}

export function invalidHandling({ params }: SavedStage): InvalidHandling {
  return params.choice('handleInvalid', ['error', 'skip', 'keep'], 'error');
}

/** The storage of a vector that the stage compresses. Spark 4.1 began to count a sparse vector's size field. */
export function compressed(saved: SavedStage, column: string): VectorStorage {
  return { compressed: column, overhead: saved.since(4, 1) ? 2 : 1.5 };
}
