/** Lays out what the kernel needs to score one row at a time. */
import { LAST_SPLITS, SEARCH, TILE } from './layout.ts';
import type { LaidTree } from './placement.ts';
import type { Slot } from './slots.ts';
import type { Space, Span } from './space.ts';
import { divideTree, lastSplits, writeTiles } from './tiles.ts';
import { planWindows } from './windows.ts';

export interface Tiling {
  windows: Span;
  /** How many vectors hold the windows. */
  vectors: number;
  firstTile: number;
  /** For each group of trees, their entries for `hopTiles`, in tree order. */
  groups: Span[];
}

/** One entry for each slot, in order. */
export function planSearches(slots: readonly Slot[], space: Space): Span {
  const words = new Int32Array((slots.length * SEARCH.bytes) / 4);
  for (const slot of slots) {
    const entry = words.subarray((slot.index * SEARCH.bytes) / 4);
    entry[SEARCH.ladder / 4] = space.put(slot.ladder).start - 8;
    entry[SEARCH.firstStep / 4] = slot.ladder.byteLength / 2;
    entry[SEARCH.unlisted / 4] = slot.kind === 'categories' ? slot.values.length : 0;
    entry[SEARCH.missing / 4] = slot.rankOf(Number.NaN);
    entry[SEARCH.rank / 4] = slot.address;
  }
  return space.put(words);
}

/** Trees are in one group, or where there are several `groups`, in that of their output. Undefined if tiles cannot serve. */
export function planTiling(
  trees: readonly LaidTree[],
  slots: readonly Slot[],
  groups: number,
  space: Space,
): Tiling | undefined {
  const windows = planWindows(trees, slots);
  if (windows === undefined) return undefined;
  const firstTile = space.take(0);
  // Each tree is divided again when it is written. Keeping a large forest's tiles would raise the peak memory of a load.
  const starts = trees.map((tree) => space.take(divideTree(tree).length * TILE.bytes));
  space.later((memory) => {
    new Uint8Array(memory.buffer).set(lastSplits(), LAST_SPLITS);
    for (const [at, tree] of trees.entries()) writeTiles(memory, tree, windows.ranges[at], starts[at]);
  });
  const entries = Array.from({ length: groups }, (): number[] => []);
  for (const [at, { tree }] of trees.entries()) entries[groups > 1 ? tree.output : 0].push(starts[at], 0);
  return {
    windows: space.put(Int32Array.from(windows.list.flatMap(({ slot, floor }) => [slot.address, floor]))),
    vectors: Math.max(1, Math.ceil(windows.list.length / 16)),
    firstTile,
    groups: entries.map((words) => space.put(Int32Array.from(words))),
  };
}
