/**
 * A row alone takes each tree four levels at a time. A tile is those levels' 15 splits side by side, so one vector
 * comparison decides them all, and the answers pick one of its 16 exits: a leaf's values, or the next tile.
 */
import { TILE, TILE_LEVELS } from './layout.ts';
import type { LaidTree, PlacedTree } from './placement.ts';
import type { ByteRange } from './windows.ts';

const SPLITS = 2 ** TILE_LEVELS - 1;

/** Where a tile starts in its tree, and how many levels it takes. */
interface Tile {
  place: number;
  levels: number;
}

/** The first tile takes the odd levels, so that the many at the bottom are full. */
function firstLevels({ levels }: PlacedTree): number {
  return levels.length % TILE_LEVELS || TILE_LEVELS;
}

/**
 * Whether a leaf within the first tile gets a tile of its own. In a tree of two tiles' depth every row then takes two
 * hops, which the processor can predict.
 */
const padsLeaves = ({ levels }: PlacedTree): boolean => Math.ceil(levels.length / TILE_LEVELS) === 2;

export function countTiles(placed: PlacedTree): number {
  const { levels } = placed;
  const first = firstLevels(placed);
  // The first tile has one exit more than it has splits.
  if (padsLeaves(placed)) return 2 + levels.slice(0, first).flat().length;
  return levels.reduce(
    (count, places, level) => count + (level >= first && (level - first) % TILE_LEVELS === 0 ? places.length : 0),
    1,
  );
}

/** Writes a tree's tiles, one after another from `start`. `ranges` is by split. */
export function writeTiles(memory: DataView, placed: LaidTree, ranges: readonly ByteRange[], start: number): void {
  const { nodes, children, valuesAt } = placed;
  const tiles: Tile[] = [{ place: 0, levels: firstLevels(placed) }];
  const addressOf = (index: number): number => start + index * TILE.bytes;

  /** Positions are a heap's: the children of p are 2p + 1 and 2p + 2, and the exits follow the splits. */
  function fill(index: number, place: number, position: number, level: number): void {
    const address = addressOf(index);
    if (nodes[place] >= 0 && level < tiles[index].levels) {
      const { window, first, count } = ranges[nodes[place]];
      // A byte is outside the range when, moved so that the range starts at -128, it is above the range's last.
      memory.setUint8(address + TILE.windows + position, window);
      memory.setInt8(address + TILE.shifts + position, -128 - first);
      memory.setInt8(address + TILE.lasts + position, -129 + count);
      fill(index, children[place], 2 * position + 1, level + 1);
      fill(index, children[place] + 1, 2 * position + 2, level + 1);
      return;
    }
    const hops = nodes[place] >= 0 || (index === 0 && padsLeaves(placed));
    const exit = hops ? addressOf(tiles.push({ place, levels: TILE_LEVELS }) - 1) : valuesAt(place);
    const below = 1 << (TILE_LEVELS - level);
    const firstExit = (position + 1) * below - 1 - SPLITS;
    for (let at = firstExit; at < firstExit + below; at++) memory.setInt32(address + TILE.exits + 4 * at, exit, true);
  }

  for (let index = 0; index < tiles.length; index++) fill(index, tiles[index].place, 0, 0);
}

/** For each way that a tile's top seven splits can answer, the position of the split that decides its last level. */
export function lastSplits(): number[] {
  return Array.from({ length: 2 ** (SPLITS >> 1) }, (_, answers) => {
    let position = 0;
    for (let level = 1; level < TILE_LEVELS; level++) position = 2 * position + 1 + ((answers >> position) & 1);
    return position;
  });
}
