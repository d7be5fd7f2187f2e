import { expectSize } from './misfit.ts';
import { bySlab, type Slab } from './slabs.ts';
import type { ScalerStage } from './specs.ts';
import { CHUNK_ROWS, type StageDefinition, type Step } from './stage.ts';
import { type Block, forEachEntry, readRow, reserve, sparseBlock, vectorOf } from './vector.ts';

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

interface Scalar {
  from: Float64Array;
  to: Float64Array;
  mean: number;
  factor: number;
}

/** `sources` and `targets` are of the same scalars. */
function scaleScalars(sources: Slab<Scalar>, targets: Slab<Scalar>): Step {
  const { values: from, starts: fromStarts, items } = sources;
  const { values: to, starts: toStarts } = targets;
  const means = Float64Array.from(items, ({ mean }) => mean);
  const factors = Float64Array.from(items, ({ factor }) => factor);
  return (rows) => {
    for (let at = 0; at < means.length; at++) {
      const mean = means[at];
      const factor = factors[at];
      for (let row = 0, source = fromStarts[at], target = toStarts[at]; row < rows; row++)
        to[target + row] = (from[source + row] - mean) * factor;
    }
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

    const scalars: Scalar[] = [];
    const steps: Step[] = [];
    let end = 0;
    const blocks = input.blocks.map((source): Block => {
      const start = end;
      end += source.width;
      if (source.kind === 'scalar') {
        const to = scope.newNumber().values;
        scalars.push({ from: source.values, to, mean: means[start], factor: factors[start] });
        return { kind: 'scalar', width: 1, values: to };
      }
      const [mean, factor] = [means.subarray(start, end), factors.subarray(start, end)];
      const staysSparse = source.kind !== 'dense' && mean.every((value) => value === 0);
      const { block, run } = staysSparse ? scaleSparse(source, factor) : scaleDense(source, mean, factor);
      steps.push(run);
      return block;
    });

    for (const { items } of bySlab(scalars, ({ to }) => to)) {
      for (const sources of bySlab(items, ({ from }) => from))
        steps.push(scaleScalars(sources, bySlab(sources.items, ({ to }) => to)[0]));
    }

    return {
      output: vectorOf(blocks),
      run(rows) {
        for (const run of steps) run(rows);
      },
    };
  },
};
