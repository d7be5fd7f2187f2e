import type { FeatureBinding } from './features.ts';
import { LANES, MASK_BYTES, NODE_BYTES, PLANE_BYTES, RANKS, REACH, SLOT_BYTES, TREE_BYTES } from './layout.ts';
import { type LaidTree, type PlacedTree, placeTree } from './placement.ts';
import { planSearches, planTiling, type Tiling } from './row-plan.ts';
import { planSlicing, type Slicing } from './slicing.ts';
import { type Slot, SlotPlanner } from './slots.ts';
import { roundUp, Space, type Span } from './space.ts';
import { DecisionTables } from './tables.ts';
import type { Ensemble, Tree } from './tree.ts';

/** An ensemble laid out in the kernel's memory. Addresses and sizes are in bytes. */
export interface Image {
  memory: WebAssembly.Memory;
  slots: Slot[];
  sums: number;
  /** One row's share of a plane of sums: one output, or a pair. */
  cellBytes: number;
  leafBytes: number;
  firstTree: number;
  /** Past the last real tree, and past the empty ones that fill the last group of lanes. */
  treesEnd: number;
  paddedTreesEnd: number;
  slicing: Pick<Slicing, 'slots' | 'sets' | 'leastRows'>;
  searches: Span;
  tiling: Tiling | undefined;
}

function paddedTrees({ trees, leafSize }: Ensemble): Tree[] {
  const empty: Tree = {
    feature: [],
    test: [],
    missingLeft: [],
    left: [],
    right: [],
    leaves: new Array(leafSize).fill(0),
    output: 0,
  };
  return [...trees, ...new Array<Tree>(roundUp(Math.max(trees.length, 1), LANES) - trees.length).fill(empty)];
}

function placeTrees(
  ensemble: Ensemble,
  bindings: ReadonlyMap<number, FeatureBinding>,
): { trees: PlacedTree[]; slots: Slot[] } {
  const planner = new SlotPlanner();
  const trees = paddedTrees(ensemble).map((tree) => {
    const tests = tree.feature.map((feature, split) =>
      planner.place(tree, split, bindings.get(feature) as FeatureBinding),
    );
    return placeTree(tree, tests);
  });
  for (const slot of planner.slots) slot.seal();
  return { trees, slots: planner.slots };
}

function writeTree(
  memory: ArrayBuffer,
  laid: LaidTree,
  tables: readonly number[],
  leafTable: number,
  leafSize: number,
): void {
  const { tree, tests, nodes, children, root } = laid;
  const words = new Int32Array(memory, root, nodes.length * (NODE_BYTES / 4));
  const doubles = new Float64Array(memory);
  for (let place = 0, at = 0; place < nodes.length; place++, at += NODE_BYTES / 4) {
    const node = nodes[place];
    words[at] = node >= 0 ? tests[node].slot.address : RANKS;
    words[at + 1] = node >= 0 ? tables[node] : leafTable;
    words[at + 2] = root + children[place] * NODE_BYTES;
    if (node >= 0) continue;
    words[at + 3] = laid.valuesAt(place);
    const first = words[at + 3] / 8 + (leafSize > 1 ? tree.output : 0);
    for (let value = 0; value < leafSize; value++) doubles[first + value] = tree.leaves[~node * leafSize + value];
  }
}

export function buildImage(ensemble: Ensemble, bindings: ReadonlyMap<number, FeatureBinding>): Image {
  const { leafSize, base } = ensemble;
  const { trees: placed, slots } = placeTrees(ensemble, bindings);
  // A leaf of several values is stored across all the outputs, in pairs, with zeros where it adds nothing.
  const paired = leafSize > 1;
  const leafBytes = paired ? roundUp(base.length, 2) * 8 : 8;

  const space = new Space(RANKS + Math.max(slots.length, 1) * SLOT_BYTES);
  const sums = space.take(Math.ceil(base.length / (paired ? 2 : 1)) * PLANE_BYTES);
  const tables = new DecisionTables(slots);
  const tabled = placed.map(({ tests }) => {
    const start = tables.bytes;
    const offsets = tests.map((test) => tables.offsetOf(test));
    return { start, offsets, end: tables.bytes };
  });
  const firstTable = space.take(tables.bytes);
  const firstTree = space.take(placed.length * TREE_BYTES);
  const roots = placed.map(({ nodes }) => space.take(nodes.length * NODE_BYTES));
  const trees = placed.map((tree, index): LaidTree => {
    const start = space.take((tree.tests.length + 1) * leafBytes);
    return {
      ...tree,
      root: roots[index],
      values: { start, end: space.end },
      tables: { start: firstTable + tabled[index].start, end: firstTable + tabled[index].end },
      valuesAt: (place) => start + ~tree.nodes[place] * leafBytes,
    };
  });
  const { words: slicingWords, wordsAt, programs, ...slicing } = planSlicing(trees, space.take(0));
  space.end = wordsAt + 4 * slicingWords.length;
  const searches = planSearches(slots, space);
  const tiling = planTiling(trees.slice(0, ensemble.trees.length), slots, paired ? 1 : base.length, space);

  const memory = space.allocate();
  const words = new Int32Array(memory.buffer);
  tables.write(new Uint8Array(memory.buffer, firstTable, tables.bytes));
  words.set(slicingWords, wordsAt / 4);
  // Every row reaches the root.
  words.fill(-1, REACH / 4, (REACH + MASK_BYTES) / 4);
  for (const [index, laid] of trees.entries()) {
    const plane = paired ? 0 : laid.tree.output * PLANE_BYTES;
    words.set([laid.root, laid.levels.length, plane, programs[index]], (firstTree + index * TREE_BYTES) / 4);
    const ownTables = tabled[index].offsets.map((offset) => firstTable + offset);
    writeTree(memory.buffer, laid, ownTables, firstTable + tables.alwaysLeft, leafSize);
  }
  return {
    memory,
    slots,
    sums,
    cellBytes: paired ? 16 : 8,
    leafBytes,
    firstTree,
    treesEnd: firstTree + Math.max(ensemble.trees.length, 1) * TREE_BYTES,
    paddedTreesEnd: firstTree + trees.length * TREE_BYTES,
    slicing,
    searches,
    tiling,
  };
}
