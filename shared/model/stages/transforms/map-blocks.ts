import { invalid } from '../../../base/errors.ts';
import { CHUNK_ROWS, type Step } from '../../execution/stage.ts';
import { type Block, forEachEntry, reserve, sparseBlock, type VectorColumn, vectorOf } from '../../execution/vector.ts';

/** A function of each element of a vector, with what it leaves alone, so that sparse data can stay sparse. */
export interface ElementMap {
  apply(position: number, value: number, row: number): number;
  keepsZero(position: number): boolean;
  keepsOne(position: number): boolean;
}

/** A chunk of this many dense columns takes 128 MiB. */
export const MAX_FILLED_WIDTH = 65_536;

function everyPosition(start: number, width: number, holds: (position: number) => boolean): boolean {
  for (let position = start; position < start + width; position++) if (!holds(position)) return false;
  return true;
}

function mapStored(block: Block, start: number, { apply }: ElementMap): [Block, Step] {
  const { width } = block;
  const values = new Float64Array(CHUNK_ROWS * width);
  return [
    width === 1 ? { kind: 'scalar', width, values } : { kind: 'dense', width, values },
    (rows) => {
      for (let row = 0, at = 0; row < rows; row++) {
        for (let offset = 0; offset < width; offset++, at++) values[at] = apply(start + offset, block.values[at], row);
      }
    },
  ];
}

function mapSparse(block: Block, start: number, { apply }: ElementMap): [Block, Step] {
  const output = sparseBlock(block.width, CHUNK_ROWS);
  const source = [block];
  let row = 0;
  let entries = 0;
  function visit(offset: number, value: number): void {
    reserve(output, entries + 1);
    output.indices[entries] = offset;
    output.values[entries++] = apply(start + offset, value, row);
  }
  return [
    output,
    (rows) => {
      for (row = entries = 0; row < rows; row++) {
        forEachEntry(source, row, visit);
        output.offsets[row + 1] = entries;
      }
    },
  ];
}

function mapFilled(block: Block, start: number, map: ElementMap): [Block, Step] {
  const { width } = block;
  if (width > MAX_FILLED_WIDTH) {
    throw invalid('invalid_stage', `A stage would fill a sparse vector of ${width}; the limit is ${MAX_FILLED_WIDTH}.`);
  }
  const source = [block];
  const values = new Float64Array(CHUNK_ROWS * width);
  const [output, mapRows] = mapStored({ kind: 'dense', width, values }, start, map);
  let rowStart = 0;
  function visit(offset: number, value: number): void {
    values[rowStart + offset] = value;
  }
  return [
    output,
    (rows) => {
      values.fill(0, 0, rows * width);
      for (let row = 0; row < rows; row++) {
        rowStart = row * width;
        forEachEntry(source, row, visit);
      }
      mapRows(rows);
    },
  ];
}

/** Maps a vector block by block, keeping each in the leanest form that the map allows. */
export function mapBlocks(input: VectorColumn, map: ElementMap): { output: VectorColumn; run: Step } {
  const steps: Step[] = [];
  let end = 0;
  const blocks = input.blocks.map((block) => {
    const start = end;
    end += block.width;
    let mapper = mapStored;
    if (block.kind === 'one-hot' || block.kind === 'sparse') {
      mapper = everyPosition(start, block.width, map.keepsZero) ? mapSparse : mapFilled;
    }
    if (block.kind === 'one-hot' && mapper === mapSparse && everyPosition(start, block.width, map.keepsOne))
      return block;
    const [mapped, step] = mapper(block, start, map);
    steps.push(step);
    return mapped;
  });
  return {
    output: vectorOf(blocks),
    run(rows) {
      for (const step of steps) step(rows);
    },
  };
}

/** As `mapBlocks`, for a function that depends on nothing but the position and the value. */
export function mapEach(
  input: VectorColumn,
  apply: (position: number, value: number) => number,
): { output: VectorColumn; run: Step } {
  return mapBlocks(input, { apply, keepsZero: (at) => apply(at, 0) === 0, keepsOne: (at) => apply(at, 1) === 1 });
}
