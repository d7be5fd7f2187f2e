/**
 * A row alone takes each tree four levels at a time. A tile is those levels' 15 splits side by side, so one vector
 * comparison decides them all, and the answers pick one of its 16 exits: a leaf's values, or the next tile.
 */
import { TILE, TILE_LEVELS } from './layout.ts';
import type { LaidTree, PlacedTree } from './placement.ts';
import type { ByteRange } from './windows.ts';

const SPLITS = 2 ** TILE_LEVELS - 1;

/** Part of a tree as a heap: the children of position p are 2p + 1 and 2p + 2, and the exits follow the splits. */
interface Tile {
  /** The place in the tree of its top node. */
  place: number;
  /** Pairs of a position and the place of the split that is there. */
  splits: number[];
  /** For each of the 16 exits: the number of the next tile, or `~place` of a leaf. */
  exits: number[];
}

/** Divides a tree into tiles. The first takes the odd levels, so that the many at the bottom are full. */
export function divideTree({ nodes, children, levels }: PlacedTree): Tile[] {
  // In a tree of two tiles' depth, a leaf within the first gets a tile of its own. Every row then takes two hops, which
  // the processor can predict.
  const padsLeaves = Math.ceil(levels.length / TILE_LEVELS) === 2;
  const tiles: Tile[] = [{ place: 0, splits: [], exits: [] }];

  function fill(tile: Tile, place: number, position: number, level: number): void {
    const isFirst = tile === tiles[0];
    if (nodes[place] >= 0 && level < ((isFirst && levels.length % TILE_LEVELS) || TILE_LEVELS)) {
      tile.splits.push(position, place);
      fill(tile, children[place], 2 * position + 1, level + 1);
      fill(tile, children[place] + 1, 2 * position + 2, level + 1);
      return;
    }
    const hops = nodes[place] >= 0 || (isFirst && padsLeaves);
    const exit = hops ? tiles.push({ place, splits: [], exits: [] }) - 1 : ~place;
    for (let below = 1 << (TILE_LEVELS - level); below > 0; below--) tile.exits.push(exit);
  }

  for (const tile of tiles) fill(tile, tile.place, 0, 0);
  return tiles;
}

/** Writes a tree's tiles, one after another from `start`. `ranges` is by split. */
export function writeTiles(memory: DataView, tree: LaidTree, ranges: readonly ByteRange[], start: number): void {
  const { nodes, valuesAt } = tree;
  const tiles = divideTree(tree);
  for (let index = 0; index < tiles.length; index++) {
    const { splits, exits } = tiles[index];
    const address = start + index * TILE.bytes;
    for (let at = 0; at < splits.length; at += 2) {
      const position = splits[at];
      const { window, first, count } = ranges[nodes[splits[at + 1]]];
      // A byte is outside the range when, moved so that the range starts at -128, it is above the range's last.
      memory.setUint8(address + TILE.windows + position, window);
      memory.setInt8(address + TILE.shifts + position, -128 - first);
      memory.setInt8(address + TILE.lasts + position, -129 + count);
    }
    for (let at = 0; at < exits.length; at++) {
      const target = exits[at] < 0 ? valuesAt(~exits[at]) : start + exits[at] * TILE.bytes;
      memory.setInt32(address + TILE.exits + 4 * at, target, true);
    }
  }
}

/** For each way that a tile's top seven splits can answer, the position of the split that decides its last level. */
export function lastSplits(): number[] {
  return Array.from({ length: 2 ** (SPLITS >> 1) }, (_, answers) => {
    let position = 0;
    for (let level = 1; level < TILE_LEVELS; level++) position = 2 * position + 1 + ((answers >> position) & 1);
    return position;
  });
}
