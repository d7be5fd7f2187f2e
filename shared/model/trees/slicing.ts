/**
 * Near its root a tree has fewer splits than a chunk has rows, so it is cheaper to take every split once, on bit masks
 * of all the rows, than to walk each row. That is slicing. It yields each row's path, from which the walk goes on.
 */
import { CHUNK_ROWS } from '../execution/stage.ts';
import { CACHE_LINE, MASK_BYTES, MAX_SLICED_LEVELS, NODE_BYTES, REACH, READ_AHEAD_SPANS } from './layout.ts';
import type { LaidTree, PlacedTree } from './placement.ts';
import { passingRanks, type Slot, type SlotTest } from './slots.ts';

/** Roughly the machine instructions that each piece of work takes. */
const COST = { walkedLevel: 10 * CHUNK_ROWS, slicedLevel: 130, split: 18, member: 6, slot: 8 * CHUNK_ROWS, rank: 10 };

/** Addresses in the kernel's memory. `words` belongs at the address that was asked for, and the masks come before it. */
export interface Slicing {
  words: number[];
  wordsAt: number;
  /** By tree; 0 for one that is only walked. */
  programs: number[];
  slots: [start: number, end: number];
  sets: [start: number, end: number];
  /** With fewer rows than this, walking is quicker. */
  leastRows: number;
}

const testsAt = ({ tests, nodes }: PlacedTree, places: readonly number[]): SlotTest[] =>
  places.map((place) => tests[nodes[place]]);

/** The cost of each level that is cheaper sliced than walked, from the root down. */
function slicedLevelCosts(placed: PlacedTree): number[] {
  const costs = placed.levels
    .slice(0, MAX_SLICED_LEVELS)
    .map((places) =>
      testsAt(placed, places).reduce(
        (cost, { test }) => cost + COST.split + (Array.isArray(test) ? (test.length + 1) * COST.member : 0),
        COST.slicedLevel,
      ),
    );
  const dearer = costs.findIndex((cost) => cost >= COST.walkedLevel);
  return dearer < 0 ? costs : costs.slice(0, dearer);
}

/** Hands out masks, and lists the work that fills them. */
class Masks {
  readonly slotWords: number[] = [];
  readonly setWords: number[] = [];
  cost = 0;
  private readonly bySlot = new Map<Slot, number>();
  private readonly bySet = new Map<string, number>();

  constructor(public end: number) {}

  /** The mask of the rows that fail a test, and so take the second child. */
  failing(slotTest: SlotTest): number {
    const { slot, test } = slotTest;
    const first = this.ofSlot(slot);
    if (!Array.isArray(test)) return first + (slot.rankOf(test) + 1) * MASK_BYTES;
    const members = passingRanks(slotTest).map((rank) => first + rank * MASK_BYTES);
    const key = members.join();
    let mask = this.bySet.get(key);
    if (mask === undefined) {
      mask = this.allocate(1);
      this.bySet.set(key, mask);
      this.setWords.push(mask, members.length, ...members);
    }
    return mask;
  }

  private ofSlot(slot: Slot): number {
    let first = this.bySlot.get(slot);
    if (first === undefined) {
      first = this.allocate(slot.ranks);
      this.bySlot.set(slot, first);
      this.slotWords.push(slot.address, first, this.end, slot.kind === 'categories' ? 0 : 1);
      this.cost += COST.slot + slot.ranks * COST.rank;
    }
    return first;
  }

  private allocate(count: number): number {
    this.end += count * MASK_BYTES;
    return this.end - count * MASK_BYTES;
  }
}

/** For each level: its size in bytes, then each split's test, the rows that reach it and where its children's go. */
function levelWords(placed: PlacedTree, levels: number, masks: Masks): number[] {
  const reach = (place: number): number => REACH + place * MASK_BYTES;
  return placed.levels
    .slice(0, levels)
    .flatMap((places) => [
      4 + 12 * places.length,
      ...testsAt(placed, places).flatMap((test, at) => [
        masks.failing(test),
        reach(places[at]),
        reach(placed.children[places[at]]),
      ]),
    ]);
}

/**
 * The node that each path leads to; a path that meets a leaf early stays there. Where the whole tree is sliced, the
 * leaf's values instead, which spares a cache miss for each row.
 */
function landings(placed: LaidTree, levels: number): number[] {
  const { nodes, children, root } = placed;
  return Array.from({ length: 2 ** levels }, (_, path) => {
    let place = 0;
    for (let bit = levels - 1; bit >= 0 && nodes[place] >= 0; bit--) place = children[place] + ((path >> bit) & 1);
    return levels === placed.levels.length ? placed.valuesAt(place) : root + place * NODE_BYTES;
  });
}

/**
 * The starts and ends of what the rows will go on to need. Once a model outgrows the cache, reading that in order is
 * several times quicker than waiting for each line as a row comes to it. Spans that most rows would leave unused are empty.
 */
function readAhead(placed: LaidTree, levels: number): number[] {
  const { root, nodes, values, tables } = placed;
  const walks = levels < placed.levels.length;
  const walked = walks
    ? { start: root + placed.levels[levels][0] * NODE_BYTES, end: root + nodes.length * NODE_BYTES }
    : undefined;
  return [walked, walks ? tables : undefined, values].flatMap((span) =>
    span && span.end - span.start <= 2 * CHUNK_ROWS * CACHE_LINE ? [span.start, span.end] : [0, 0],
  );
}

/**
 * Plans the slicing of trees, in memory from `start`. A tree's program is its number of
 * sliced levels, the depth left to walk and the address of its landings; then the spans to read ahead; then its
 * levels; then the landings.
 */
export function planSlicing(trees: readonly LaidTree[], start: number): Slicing {
  const masks = new Masks(start);
  const costs = trees.map(slicedLevelCosts);
  const bodies = trees.map((placed, at) => levelWords(placed, costs[at].length, masks));
  const wordsAt = masks.end;
  const words = masks.slotWords.concat(masks.setWords);
  const [slotsEnd, setsEnd] = [wordsAt + 4 * masks.slotWords.length, wordsAt + 4 * words.length];

  const programs = trees.map((placed, at) => {
    const levels = costs[at].length;
    if (levels === 0) return 0;
    const address = wordsAt + 4 * words.length;
    words.push(levels, placed.levels.length - levels, address + 4 * (3 + 2 * READ_AHEAD_SPANS + bodies[at].length));
    words.push(...readAhead(placed, levels), ...bodies[at], ...landings(placed, levels));
    return address;
  });
  const levelCosts = costs.flat();
  const cost = levelCosts.reduce((sum, each) => sum + each, masks.cost);
  const leastRows =
    levelCosts.length > 0 ? (CHUNK_ROWS * cost) / (levelCosts.length * COST.walkedLevel) : Number.POSITIVE_INFINITY;
  return { words, wordsAt, programs, slots: [wordsAt, slotsEnd], sets: [slotsEnd, setsEnd], leastRows };
}
