/** Tiles compare bytes, so a slot's ranks are cut into byte-sized windows, and a test becomes a range of one window. */
import { MAX_WINDOWS } from './layout.ts';
import type { PlacedTree } from './placement.ts';
import { passingRanks, type Slot, type SlotTest } from './slots.ts';

/** A window gives its ranks the bytes 1 to 254; 0 stands for any rank below them and 255 for any above. */
const WINDOW_RANKS = 254;

/** What passes a test: `count` bytes of a window, from `first`. */
export interface ByteRange {
  window: number;
  first: number;
  count: number;
}

export interface Windows {
  /** For each window, its slot and the rank that its byte 0 stands for. */
  list: { slot: Slot; floor: number }[];
  /** By tree, then by split. */
  ranges: ByteRange[][];
}

function rangeOf(slotTest: SlotTest, firstWindow: number): ByteRange | undefined {
  const { slot, test } = slotTest;
  const windowOf = (rank: number): number => firstWindow + Math.floor(rank / WINDOW_RANKS);
  const byteOf = (rank: number): number => (rank % WINDOW_RANKS) + 1;
  if (!Array.isArray(test)) {
    const rank = slot.rankOf(test);
    return { window: windowOf(rank), first: 0, count: byteOf(rank) + 1 };
  }
  const ranks = [...new Set(passingRanks(slotTest))].sort((a, b) => a - b);
  // No rank is below a slot's first window.
  if (ranks.length === 0) return { window: firstWindow, first: 0, count: 1 };
  const [least, most] = [ranks[0], ranks[ranks.length - 1]];
  if (most - least >= ranks.length || windowOf(least) !== windowOf(most)) return undefined;
  return { window: windowOf(least), first: byteOf(least), count: ranks.length };
}

/** Undefined where tiles cannot serve: there are too many windows, or a test's categories are not neighbours. */
export function planWindows(trees: readonly PlacedTree[], slots: readonly Slot[]): Windows | undefined {
  const list: Windows['list'] = [];
  const firstWindows = slots.map((slot) => {
    const first = list.length;
    for (let rank = 0; rank < slot.ranks; rank += WINDOW_RANKS) list.push({ slot, floor: rank - 1 });
    return first;
  });
  if (list.length > MAX_WINDOWS) return undefined;
  const ranges: ByteRange[][] = [];
  for (const { tests } of trees) {
    const ofTree = tests.map((test) => rangeOf(test, firstWindows[test.slot.index]));
    if (!ofTree.every((range) => range !== undefined)) return undefined;
    ranges.push(ofTree);
  }
  return { list, ranges };
}
