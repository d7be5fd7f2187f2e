import { invalid } from '../../../base/errors.ts';
import { CHUNK_ROWS, type CompiledStage, type Scope, type StageDefinition, type Step } from '../../execution/stage.ts';
import { type Block, forEachEntry, readRow, reserve, sparseBlock, vectorOf } from '../../execution/vector.ts';
import { VALUE_REQUIRED } from '../reject.ts';
import { storageReads, storedForms, type VectorStorage } from './storage.ts';

/**
 * Every product of one element from each input (numbers or vectors), the last input varying fastest. A null number
 * fails the row.
 */
export interface InteractionStage {
  type: 'interaction';
  inputs: string[];
  output: string;
  /** For each input, the positions that hold a category index, each with the number of positions it expands to. */
  nominal?: [position: number, categories: number][][];
  /** For each vector input. A sparse one's zeros are left out, even beside a NaN or as category 0. Sparse by default. */
  storage?: (VectorStorage | null)[];
}

/** One input, whose entries for a row `read` leaves in `indices` and `values`. */
interface Factor {
  width: number;
  indices: number[];
  values: number[];
  refresh: Step;
  read(row: number): void;
}

const WIDEST = 2 ** 31 - 1;

function factorOf(spec: InteractionStage, input: number, scope: Scope): Factor {
  const name = spec.inputs[input];
  const nominal = spec.nominal?.[input] ?? [];
  const { isSparse, refresh } = storedForms(spec.storage?.[input] ?? 'sparse', scope);
  const vector = scope.vector(name);
  const { blocks, size } = vector;
  let whole: Float64Array | undefined;
  const nulls = scope.column(name).type === 'vector' ? undefined : scope.number(name).nulls;
  const origin = scope.origin(name);
  const indices: number[] = [];
  const values: number[] = [];
  let row = 0;

  function visit(position: number, value: number): void {
    if (value === 0 && !nulls && isSparse[row]) return;
    let index = position;
    let categories = 0;
    for (const [at, count] of nominal) {
      if (at < position) index += count - 1;
      if (at === position) categories = count;
    }
    if (categories > 1 && !(Number.isInteger(value) && value >= 0 && value < categories)) {
      scope.report.fail(row, origin, `${value} is not a category index below ${categories}`);
      return;
    }
    indices.push(categories > 1 ? index + value : index);
    values.push(categories > 1 ? 1 : value);
  }

  return {
    width: nominal.reduce((width, [, count]) => width + count - 1, size),
    indices,
    values,
    refresh,
    read(next) {
      row = next;
      indices.length = values.length = 0;
      if (nulls?.[row]) scope.report.fail(row, origin, VALUE_REQUIRED);
      else if (isSparse[row]) forEachEntry(blocks, row, visit);
      else {
        whole ??= new Float64Array(size);
        readRow(vector, row, whole);
        for (let position = 0; position < size; position++) visit(position, whole[position]);
      }
    },
  };
}

function compile(spec: InteractionStage, scope: Scope): CompiledStage {
  const { inputs } = spec;
  const factors = inputs.map((_, at) => factorOf(spec, at, scope));
  const width = factors.reduce((product, factor) => product * factor.width, 1);
  if (factors.length === 0 || width > WIDEST) {
    throw invalid('invalid_stage', `The interaction of [${inputs.join(', ')}] has no usable size.`);
  }
  const sparse = sparseBlock(width, CHUNK_ROWS);
  const single = new Float64Array(CHUNK_ROWS);
  const isOneHot = inputs.every((name, at) => {
    const { blocks } = scope.vector(name);
    return scope.column(name).type === 'vector'
      ? blocks.length === 1 && blocks[0].kind === 'one-hot' && (spec.storage?.[at] ?? 'sparse') === 'sparse'
      : factors[at].width > 1;
  });
  let block: Block = sparse;
  if (isOneHot) block = { kind: 'one-hot', width, values: single };
  else if (width === 1) block = { kind: 'scalar', width, values: single };
  let entries = 0;
  const chosen = new Float64Array(factors.length);

  function combine(level: number, index: number): void {
    if (level < factors.length) {
      const { indices, values, width } = factors[level];
      for (let at = 0; at < indices.length; at++) {
        chosen[level] = values[at];
        combine(level + 1, index * width + indices[at]);
      }
      return;
    }
    // From the last input back to the first: Spark's order, and so its rounding.
    let product = 1;
    for (let at = level - 1; at >= 0; at--) product *= chosen[at];
    reserve(sparse, entries + 1);
    sparse.indices[entries] = index;
    sparse.values[entries++] = product;
  }

  return {
    output: vectorOf([block]),
    run(rows) {
      entries = 0;
      for (const factor of factors) factor.refresh(rows);
      for (let row = 0; row < rows; row++) {
        const first = entries;
        for (const factor of factors) factor.read(row);
        combine(0, 0);
        sparse.offsets[row + 1] = entries;
        if (isOneHot) single[row] = entries > first ? sparse.indices[first] : width;
        else single[row] = entries > first ? sparse.values[first] : 0;
      }
    },
  };
}

export const interactionStage: StageDefinition<InteractionStage> = {
  reads: (spec) => [...spec.inputs, ...(spec.storage ?? []).flatMap(storageReads)],
  compile,
};
