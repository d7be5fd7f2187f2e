import type {
  Block,
  DenseBlock,
  OneHotBlock,
  ScalarBlock,
  SparseBlock,
} from '../../../../shared/model/execution/vector.ts';

/** Consecutive rows, with one number each in `values`. */
export interface RowRun {
  start: number;
  count: number;
  values: Float64Array;
}

function multiplyDense(block: ScalarBlock | DenseBlock, vector: Float64Array, first: number, run: RowRun): void {
  const { values, width } = block;
  const { start, count, values: sums } = run;
  if (width === 1) {
    const factor = vector[first];
    for (let row = 0; row < count; row++) sums[row] += factor * values[start + row];
    return;
  }
  for (let row = 0, at = start * width; row < count; row++) {
    let sum = 0;
    for (let column = 0; column < width; column++) sum += vector[first + column] * values[at++];
    sums[row] += sum;
  }
}

function multiplyOneHot({ values, width }: OneHotBlock, vector: Float64Array, first: number, run: RowRun): void {
  const { start, count, values: sums } = run;
  for (let row = 0; row < count; row++) {
    const index = values[start + row];
    if (index < width) sums[row] += vector[first + (index | 0)];
  }
}

function multiplySparse(block: SparseBlock, vector: Float64Array, first: number, run: RowRun): void {
  const { offsets, indices, values } = block;
  const { start, count, values: sums } = run;
  for (let row = 0; row < count; row++) {
    const end = offsets[start + row + 1];
    let sum = 0;
    for (let at = offsets[start + row]; at < end; at++) sum += vector[first + indices[at]] * values[at];
    sums[row] += sum;
  }
}

/** Sets each row's number to `intercept` plus its features' dot product with `vector`. */
export function multiply(blocks: readonly Block[], vector: Float64Array, intercept: number, run: RowRun): void {
  run.values.fill(intercept);
  let first = 0;
  for (const block of blocks) {
    if (block.kind === 'one-hot') multiplyOneHot(block, vector, first, run);
    else if (block.kind === 'sparse') multiplySparse(block, vector, first, run);
    else multiplyDense(block, vector, first, run);
    first += block.width;
  }
}

function addDense({ values, width }: ScalarBlock | DenseBlock, sums: Float64Array, first: number, run: RowRun): void {
  const { start, count, values: factors } = run;
  if (width === 1) {
    let sum = 0;
    for (let row = 0; row < count; row++) sum += factors[row] * values[start + row];
    sums[first] += sum;
    return;
  }
  for (let row = 0, at = start * width; row < count; row++) {
    const factor = factors[row];
    for (let column = 0; column < width; column++) sums[first + column] += factor * values[at++];
  }
}

function addOneHot({ values, width }: OneHotBlock, sums: Float64Array, first: number, run: RowRun): void {
  const { start, count, values: factors } = run;
  for (let row = 0; row < count; row++) {
    const index = values[start + row];
    if (index < width) sums[first + (index | 0)] += factors[row];
  }
}

function addSparse({ offsets, indices, values }: SparseBlock, sums: Float64Array, first: number, run: RowRun): void {
  const { start, count, values: factors } = run;
  for (let row = 0; row < count; row++) {
    const end = offsets[start + row + 1];
    const factor = factors[row];
    for (let at = offsets[start + row]; at < end; at++) sums[first + indices[at]] += factor * values[at];
  }
}

/** Adds each row's features, times its number, to `sums`. */
export function addRows(blocks: readonly Block[], sums: Float64Array, run: RowRun): void {
  let first = 0;
  for (const block of blocks) {
    if (block.kind === 'one-hot') addOneHot(block, sums, first, run);
    else if (block.kind === 'sparse') addSparse(block, sums, first, run);
    else addDense(block, sums, first, run);
    first += block.width;
  }
}
