import { CHUNK_ROWS, type StageDefinition, type Step } from '../execution/stage.ts';
import { type Block, forEachEntry, readRow, reserve, sparseBlock, vectorOf } from '../execution/vector.ts';
import { expectSize } from './misfit.ts';
import type { ScalerStage } from './specs.ts';

interface Scaled {
  block: Block;
  run: Step;
}

function scaleDense(source: Block, mean: Float64Array, factor: Float64Array): Scaled {
  const { width } = source;
  const vector = vectorOf([source]);
  const values = new Float64Array(CHUNK_ROWS * width);
  return {
    block: { kind: 'dense', width, values },
    run(rows) {
      for (let row = 0; row < rows; row++) {
        const start = row * width;
        readRow(vector, row, values, start);
        for (let at = 0; at < width; at++) values[start + at] = (values[start + at] - mean[at]) * factor[at];
      }
    },
  };
}

function scaleSparse(source: Block, factor: Float64Array): Scaled {
  const block = sparseBlock(source.width, CHUNK_ROWS);
  const sources = [source];
  let entries = 0;
  function append(position: number, value: number): void {
    reserve(block, entries + 1);
    block.indices[entries] = position;
    block.values[entries++] = value * factor[position];
  }
  return {
    block,
    run(rows) {
      entries = 0;
      for (let row = 0; row < rows; row++) {
        forEachEntry(sources, row, append);
        block.offsets[row + 1] = entries;
      }
    },
  };
}

export const scaler: StageDefinition<ScalerStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const input = scope.vector(spec.input);
    expectSize(spec, input.size, spec.factor.length);
    expectSize(spec, input.size, spec.mean?.length ?? input.size);
    const factors = Float64Array.from(spec.factor);
    const means = spec.mean ? Float64Array.from(spec.mean) : new Float64Array(input.size);

    const scalars: { from: Float64Array; to: Float64Array; position: number }[] = [];
    const others: Step[] = [];
    let end = 0;
    const blocks = input.blocks.map((source): Block => {
      const start = end;
      end += source.width;
      if (source.kind === 'scalar') {
        const to = scope.newNumber().values;
        scalars.push({ from: source.values, to, position: start });
        return { kind: 'scalar', width: 1, values: to };
      }
      const [mean, factor] = [means.subarray(start, end), factors.subarray(start, end)];
      const staysSparse = source.kind !== 'dense' && mean.every((value) => value === 0);
      const { block, run } = staysSparse ? scaleSparse(source, factor) : scaleDense(source, mean, factor);
      others.push(run);
      return block;
    });

    return {
      output: vectorOf(blocks),
      run(rows) {
        for (const { from, to, position } of scalars) {
          const mean = means[position];
          const factor = factors[position];
          for (let row = 0; row < rows; row++) to[row] = (from[row] - mean) * factor;
        }
        for (const run of others) run(rows);
      },
    };
  },
};
