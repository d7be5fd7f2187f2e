import type { SlotTest } from './slots.ts';
import type { Span } from './space.ts';
import type { Tree } from './tree.ts';

/** A tree's nodes breadth first, so that siblings are adjacent and the top levels share cache lines. */
export interface PlacedTree {
  tree: Tree;
  /** By split. */
  tests: SlotTest[];
  /** By place: a split's number, or a leaf's as `~leaf`. */
  nodes: number[];
  /** By place: where a split's passing child is, with its other child next. A leaf names its own place. */
  children: number[];
  /** The places of the splits at each depth; its length is the tree's depth. */
  levels: number[][];
}

export function placeTree(tree: Tree, tests: SlotTest[]): PlacedTree {
  const placed: PlacedTree = { tree, tests, nodes: [tests.length > 0 ? 0 : -1], children: [], levels: [] };
  const { nodes, children, levels } = placed;
  const depths = [0];
  for (const [place, node] of nodes.entries()) {
    children.push(node < 0 ? place : nodes.length);
    if (node < 0) continue;
    const depth = depths[place];
    if (depth === levels.length) levels.push([]);
    levels[depth].push(place);
    if (tests[node].swapped) nodes.push(tree.right[node], tree.left[node]);
    else nodes.push(tree.left[node], tree.right[node]);
    depths.push(depth + 1, depth + 1);
  }
  return placed;
}

/** A tree with its addresses in the kernel's memory. */
export interface LaidTree extends PlacedTree {
  root: number;
  values: Span;
  /** The decision tables that no earlier tree has. */
  tables: Span;
  /** Where the values of the leaf at `place` are. */
  valuesAt(place: number): number;
}
