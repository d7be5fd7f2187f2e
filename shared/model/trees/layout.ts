import { CHUNK_ROWS } from '../execution/stage.ts';

/** Walks taken side by side, which hides the latency of each one's loads. */
export const LANES = 8;

/** A node is four i32: its slot's ranks, its decision table, its left child and, in a leaf, its values. */
export const NODE_BYTES = 16;

/** A tree's entry is four i32: its root, its depth, the offset of its first plane of sums, and its slicing program or 0. */
export const TREE_BYTES = 16;

/** Padding that keeps buffers of a round size from competing for the same cache sets. */
export const CACHE_LINE = 64;

/** One slot's 16-bit ranks for a chunk. */
export const SLOT_BYTES = CHUNK_ROWS * 2 + CACHE_LINE;

/** One output for every row of a chunk, or where leaves hold several values, one pair of outputs. */
export const PLANE_BYTES = CHUNK_ROWS * 16 + CACHE_LINE;

/** A set of a chunk's rows, in two vectors: row r is bit `0x80 >> (r / 32)` of byte `r % 32`. */
export const MASK_BYTES = CHUNK_ROWS / 8;

/** How many spans of memory a slicing program names for reading ahead. */
export const READ_AHEAD_SPANS = 3;

/** A row's path through this many levels fits in a byte. */
export const MAX_SLICED_LEVELS = 8;

/**
 * The size and fields of the entry by which one row is ranked in a slot: the row's value, the address 8 bytes before
 * the slot's ladder, half the ladder's size, the ranks of an unlisted category (0 for thresholds) and of NaN, and where
 * the rank goes.
 */
export const SEARCH = { bytes: 32, value: 0, ladder: 8, firstStep: 12, unlisted: 16, missing: 20, rank: 24 };

export const TILE_LEVELS = 4;

/**
 * A tile's size and fields. For each split there is a byte in `windows`, `shifts` and `lasts`. The 16 `exits` are
 * addresses.
 */
export const TILE = { bytes: 128, windows: 0, shifts: 16, lasts: 32, exits: 64 };

/** A row's windows are held in registers, 16 to each. */
export const MAX_WINDOWS = 128;

/**
 * Fixed places at the start of memory: zeros, each row's path, the table of `lastSplits`, one row's windows, the rows
 * that reach each node, and the slots' ranks.
 */
export const NO_PATHS = 0;
export const PATHS = CHUNK_ROWS;
export const LAST_SPLITS = 2 * CHUNK_ROWS;
export const WINDOWS = LAST_SPLITS + 128;
export const REACH = WINDOWS + MAX_WINDOWS;
export const RANKS = REACH + 2 ** MAX_SLICED_LEVELS * MASK_BYTES;
