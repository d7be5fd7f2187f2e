import { CHUNK_ROWS, type StageDefinition, type Step } from '../../execution/stage.ts';
import {
  type Block,
  reserve,
  type SparseBlock,
  sparseBlock,
  type VectorColumn,
  vectorOf,
} from '../../execution/vector.ts';
import { checkFit } from '../misfit.ts';

/** The elements at `positions`, in that order. No position comes twice. */
export interface SlicerStage {
  type: 'slicer';
  input: string;
  output: string;
  positions: number[];
}

function sliceDense(block: Block, offsets: readonly number[]): [Block, Step] {
  const width = offsets.length;
  const values = new Float64Array(CHUNK_ROWS * width);
  return [
    width === 1 ? { kind: 'scalar', width, values } : { kind: 'dense', width, values },
    (rows) => {
      for (let row = 0, at = 0; row < rows; row++) {
        for (const offset of offsets) values[at++] = block.values[row * block.width + offset];
      }
    },
  ];
}

function sliceOneHot(block: Block, offsets: readonly number[]): [Block, Step] {
  const width = offsets.length;
  const moved = new Map(offsets.map((offset, at) => [offset, at]));
  const values = new Float64Array(CHUNK_ROWS);
  return [
    { kind: 'one-hot', width, values },
    (rows) => {
      for (let row = 0; row < rows; row++) values[row] = moved.get(block.values[row]) ?? width;
    },
  ];
}

/** `offsets` ascend, so entries stay in order. */
function sliceSparse(block: SparseBlock, offsets: readonly number[]): [Block, Step] {
  const moved = new Map(offsets.map((offset, at) => [offset, at]));
  const output = sparseBlock(offsets.length, CHUNK_ROWS);
  return [
    output,
    (rows) => {
      reserve(output, block.offsets[rows]);
      let entries = 0;
      for (let row = 0; row < rows; row++) {
        for (let at = block.offsets[row]; at < block.offsets[row + 1]; at++) {
          const index = moved.get(block.indices[at]);
          if (index === undefined) continue;
          output.indices[entries] = index;
          output.values[entries++] = block.values[at];
        }
        output.offsets[row + 1] = entries;
      }
    },
  ];
}

/** Groups positions into runs that one new block can hold. */
function runsOf({ blocks }: VectorColumn, positions: readonly number[]): { block: Block; offsets: number[] }[] {
  const runs: { index: number; block: Block; offsets: number[] }[] = [];
  for (const position of positions) {
    let index = 0;
    let offset = position;
    while (offset >= blocks[index].width) offset -= blocks[index++].width;
    const last = runs.at(-1);
    const block = blocks[index];
    const continues =
      last?.index === index && (block.kind !== 'sparse' || offset > last.offsets[last.offsets.length - 1]);
    if (continues) last.offsets.push(offset);
    else runs.push({ index, block, offsets: [offset] });
  }
  return runs;
}

export const slicerStage: StageDefinition<SlicerStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const input = scope.vector(spec.input);
    const inside = spec.positions.every((at) => Number.isInteger(at) && at >= 0 && at < input.size);
    checkFit(inside, spec, `reaches outside a vector of ${input.size}`);
    checkFit(new Set(spec.positions).size === spec.positions.length, spec, 'takes a position twice');
    const steps: Step[] = [];
    const blocks = runsOf(input, spec.positions).map(({ block, offsets }) => {
      if (offsets.length === block.width && offsets.every((offset, at) => offset === at)) return block;
      const [sliced, step] =
        block.kind === 'sparse'
          ? sliceSparse(block, offsets)
          : (block.kind === 'one-hot' ? sliceOneHot : sliceDense)(block, offsets);
      steps.push(step);
      return sliced;
    });
    return {
      output: vectorOf(blocks),
      run(rows) {
        for (const step of steps) step(rows);
      },
    };
  },
};
