import type { SparseBlock } from '../../../../shared/model/execution/vector.ts';
import type { TrainingSet } from '../types.ts';
import { type BinnedTable, sharedArray } from './table.ts';
import { binOf, thresholdsOf } from './thresholds.ts';

/** A position of a sparse block that varies. */
export interface SparseFeature {
  position: number;
  thresholds: Float64Array;
  zeroBin: number;
  /** Rows with weight that have an entry there. */
  entries: number;
}

/** Every entry counts here, not a sample of rows: most positions of hashed text are too rare to be sampled. */
export function sparseFeatures(block: SparseBlock, { rows, weights }: TrainingSet, maxBins: number): SparseFeature[] {
  const { width, offsets, indices, values } = block;
  const counts = new Int32Array(width);
  for (let at = 0; at < offsets[rows]; at++) counts[indices[at]]++;

  // Entries are regrouped by position, each group led by a 0 that stands for all the rows without an entry.
  const starts = new Int32Array(width + 1);
  for (let position = 0; position < width; position++) {
    starts[position + 1] = starts[position] + (counts[position] && counts[position] + 1);
  }
  const ends = starts.map((start) => start + 1);
  const grouped = new Float64Array(starts[width]);
  const shares = new Float64Array(starts[width]);
  let totalWeight = 0;
  for (let row = 0; row < rows; row++) {
    const weight = weights ? weights[row] : 1;
    if (weight === 0) continue;
    totalWeight += weight;
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      const position = indices[at];
      shares[starts[position]] -= weight;
      shares[ends[position]] = weight;
      grouped[ends[position]++] = values[at];
    }
  }

  const features: SparseFeature[] = [];
  for (let position = 0; position < width; position++) {
    if (counts[position] === 0) continue;
    shares[starts[position]] += totalWeight;
    const start = starts[position] + (shares[starts[position]] > 0 ? 0 : 1);
    const end = ends[position];
    const thresholds = thresholdsOf(grouped.subarray(start, end), shares.subarray(start, end), maxBins);
    const entries = end - starts[position] - 1;
    if (thresholds.length > 0) features.push({ position, thresholds, zeroBin: binOf(thresholds, 0), entries });
  }
  return features;
}

/** Lists each row's slots. The features' slots follow one another from `firstSlot`. */
export function sparseSlots(
  blocks: readonly { block: SparseBlock; features: SparseFeature[] }[],
  rows: number,
  firstSlot: number,
): BinnedTable['sparse'] {
  let nextSlot = firstSlot;
  const lookups = blocks.map(({ block, features }) => {
    const featureAt = new Int32Array(block.width).fill(-1);
    const firstSlots = new Int32Array(features.length);
    for (const [index, { position, thresholds }] of features.entries()) {
      featureAt[position] = index;
      firstSlots[index] = nextSlot;
      nextSlot += thresholds.length + 1;
    }
    return { block, features, featureAt, firstSlots };
  });
  const entries = blocks.reduce((sum, { block }) => sum + block.offsets[rows], 0);
  const offsets = sharedArray(Int32Array, entries > 0 ? rows + 1 : 0);
  const slots = sharedArray(Int32Array, entries);
  let count = 0;
  for (let row = 0; row < offsets.length - 1; row++) {
    for (const { block, features, featureAt, firstSlots } of lookups) {
      for (let at = block.offsets[row]; at < block.offsets[row + 1]; at++) {
        const index = featureAt[block.indices[at]];
        if (index < 0) continue;
        const bin = binOf(features[index].thresholds, block.values[at]);
        if (bin !== features[index].zeroBin) slots[count++] = firstSlots[index] + bin;
      }
    }
    offsets[row + 1] = count;
  }
  return { offsets, slots: slots.subarray(0, count) };
}
