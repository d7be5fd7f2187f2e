/** One number per row. */
export interface ScalarBlock {
  kind: 'scalar';
  width: 1;
  values: Float64Array;
  /** Set when the number is a category index below this count: what Spark calls a nominal attribute. */
  categories?: number;
}

/** A 1 at position `values[row]` and zeros elsewhere. An index of `width` or more is all zeros. */
export interface OneHotBlock {
  kind: 'one-hot';
  width: number;
  values: Float64Array;
}

/** `width` numbers per row, row after row. */
export interface DenseBlock {
  kind: 'dense';
  width: number;
  values: Float64Array;
}

/**
 * Compressed rows: a row's entries are those from `offsets[row]` up to `offsets[row + 1]`, in ascending index order.
 * `indices` and `values` are replaced as they grow, so read them from the block on every run.
 */
export interface SparseBlock {
  kind: 'sparse';
  width: number;
  offsets: Int32Array;
  indices: Int32Array;
  values: Float64Array;
}

export type Block = ScalarBlock | OneHotBlock | DenseBlock | SparseBlock;

/**
 * A vector inside a pipeline is a list of blocks that point at other stages' buffers. Assembling copies nothing, and a
 * one-hot block stays an index, which is what lets trees test a category directly.
 */
export interface VectorColumn {
  type: 'vector';
  size: number;
  blocks: Block[];
}

export function vectorOf(blocks: Block[]): VectorColumn {
  return { type: 'vector', size: blocks.reduce((size, block) => size + block.width, 0), blocks };
}

export function sparseBlock(width: number, rows: number): SparseBlock {
  return {
    kind: 'sparse',
    width,
    offsets: new Int32Array(rows + 1),
    indices: new Int32Array(64),
    values: new Float64Array(64),
  };
}

/** Makes room for `entries` in all, keeping those already there. */
export function reserve(block: SparseBlock, entries: number): void {
  if (entries <= block.indices.length) return;
  const capacity = Math.max(entries, block.indices.length * 2);
  const { indices, values } = block;
  block.indices = new Int32Array(capacity);
  block.values = new Float64Array(capacity);
  block.indices.set(indices);
  block.values.set(values);
}

/** Visits one row's stored entries in ascending position; zeros that a block leaves implicit are not visited. */
export function forEachEntry(
  blocks: readonly Block[],
  row: number,
  visit: (position: number, value: number) => void,
): void {
  let start = 0;
  for (const block of blocks) {
    const { values, width } = block;
    if (block.kind === 'one-hot') {
      if (values[row] < width) visit(start + values[row], 1);
    } else if (block.kind === 'sparse') {
      for (let at = block.offsets[row]; at < block.offsets[row + 1]; at++) visit(start + block.indices[at], values[at]);
    } else {
      for (let at = 0; at < width; at++) visit(start + at, values[row * width + at]);
    }
    start += width;
  }
}

/** Writes one row in full into `into`, from `offset`. */
export function readRow(vector: VectorColumn, row: number, into: Float64Array, offset = 0): void {
  into.fill(0, offset, offset + vector.size);
  forEachEntry(vector.blocks, row, (position, value) => {
    into[offset + position] = value;
  });
}
