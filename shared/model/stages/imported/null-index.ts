import { CHUNK_ROWS, type InvalidHandling, type StageDefinition } from '../../execution/stage.ts';
import { forEachEntry, reserve, sparseBlock, vectorOf } from '../../execution/vector.ts';
import { reject, VALUE_REQUIRED } from '../reject.ts';

/**
 * Spark encodes a null index as a null vector, which the stage after the encoder deals with. This one, ahead of the
 * encoder, does what that stage would: it fails or skips the row, or gives 0 for a `blank` stage to overwrite.
 */
export interface NullIndexStage {
  type: 'null-index';
  input: string;
  output: string;
  missing: InvalidHandling;
}

export const nullIndexStage: StageDefinition<NullIndexStage> = {
  reads: (spec) => [spec.input],
  compile({ input, missing }, scope) {
    const { values, nulls } = scope.number(input);
    const origin = scope.origin(input);
    const output = scope.newNumber();
    return {
      output,
      run(rows) {
        for (let row = 0; row < rows; row++) {
          if (nulls[row]) reject(scope.report, missing, row, origin, VALUE_REQUIRED);
          output.values[row] = nulls[row] ? 0 : values[row];
        }
      },
    };
  },
};

/** The input vector, or NaN throughout in rows where the number `whenNull` is null. */
export interface BlankStage {
  type: 'blank';
  input: string;
  output: string;
  whenNull: string;
}

export const blankStage: StageDefinition<BlankStage> = {
  reads: (spec) => [spec.input, spec.whenNull],
  compile(spec, scope) {
    const { blocks, size } = scope.vector(spec.input);
    const { nulls } = scope.number(spec.whenNull);
    const output = sparseBlock(size, CHUNK_ROWS);
    let entries = 0;
    function append(position: number, value: number): void {
      reserve(output, entries + 1);
      output.indices[entries] = position;
      output.values[entries++] = value;
    }
    return {
      output: vectorOf([output]),
      run(rows) {
        entries = 0;
        for (let row = 0; row < rows; row++) {
          if (nulls[row]) for (let position = 0; position < size; position++) append(position, Number.NaN);
          else forEachEntry(blocks, row, append);
          output.offsets[row + 1] = entries;
        }
      },
    };
  },
};
