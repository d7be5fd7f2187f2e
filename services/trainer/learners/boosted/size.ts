import type { BoostedTrees, Growth } from '../params.ts';
import { SPLIT_BYTES } from '../trees/ensemble.ts';
import { storedValues, WORKER_BYTES } from '../trees/threads.ts';
import type { DataShape } from '../types.ts';
import { foldCounts } from './folds.ts';

/** Beyond this, leaves do without a histogram, and both of their children are counted. */
const HISTOGRAM_BYTES = 64 * 2 ** 20;

/** How many histograms of so many slots a workspace has room for. */
export function histogramsFor(candidates: readonly Growth[], slots: number): number {
  const leaves = Math.max(...candidates.map(({ maxLeaves }) => maxLeaves));
  return 2 + Math.min(leaves, Math.floor(HISTOGRAM_BYTES / (16 * slots)));
}

export function boostedThreads(_: BoostedTrees, shape: DataShape, available: number): number {
  const { folds } = foldCounts(shape.rows);
  return storedValues(shape) < 1000 ? 1 : Math.min(available, folds > 1 ? folds : Math.floor(shape.rows / 20_000));
}

export function boostedMemory(_: BoostedTrees, shape: DataShape, threads: number): number {
  return storedValues(shape) * 8 + threads * WORKER_BYTES + 100_000 * SPLIT_BYTES;
}
