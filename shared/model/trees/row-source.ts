import { LAST_SPLITS, MAX_WINDOWS, PLANE_BYTES, SEARCH, TILE, TILE_LEVELS, WINDOWS } from './layout.ts';
import { advance, eachEntry, repeat } from './wat.ts';

const field = (offset: number): string => `(i32.load offset=${offset} (local.get $entry))`;

/** Ranks the value in each slot's search entry as `Slot.rankOf` does, with no branch that the data decides. */
const RANK_ROW = `
  (func (export "rankRow") (param $entry i32) (param $end i32)
    (local $value f64) (local $at i32) (local $step i32) (local $ladder i32) (local $rank i32) (local $unlisted i32)
    ${eachEntry(
      SEARCH.bytes,
      `
      (local.set $value (f64.load offset=${SEARCH.value} (local.get $entry)))
      (local.set $at (local.tee $ladder ${field(SEARCH.ladder)}))
      (local.set $step ${field(SEARCH.firstStep)})
      (loop $climb
        (local.set $at (select
          (i32.add (local.get $at) (local.get $step))
          (local.get $at)
          (f64.gt (local.get $value) (f64.load (i32.add (local.get $at) (local.get $step))))))
        (br_if $climb (i32.ge_u (local.tee $step (i32.shr_u (local.get $step) (i32.const 1))) (i32.const 8))))
      (local.set $rank (i32.shr_u (i32.sub (local.get $at) (local.get $ladder)) (i32.const 3)))
      (if (local.tee $unlisted ${field(SEARCH.unlisted)}) (then
        (local.set $rank (select (local.get $unlisted) (local.get $rank) (f64.ne (local.get $value) (f64.load offset=8 (local.get $at)))))))
      (if (f64.ne (local.get $value) (local.get $value)) (then (local.set $rank ${field(SEARCH.missing)})))
      (i32.store16 ${field(SEARCH.rank)} (local.get $rank))`,
    )})`;

/** An entry is two i32: where a rank is, and the rank that the window's byte 0 stands for. */
const FILL_WINDOWS = `
  (func (export "fillWindows") (param $entry i32) (param $end i32)
    (local $window i32) (local $byte i32)
    ${eachEntry(
      8,
      `
      (local.set $byte (i32.sub (i32.load16_u ${field(0)}) ${field(4)}))
      (local.set $byte (select (i32.const 0) (local.get $byte) (i32.lt_s (local.get $byte) (i32.const 0))))
      (local.set $byte (select (i32.const 255) (local.get $byte) (i32.gt_s (local.get $byte) (i32.const 255))))
      (i32.store8 offset=${WINDOWS} (local.get $window) (local.get $byte))
      ${advance('window', 1)}`,
    )})`;

/** The position of the first split of a tile's last level, whose exits are the first two. */
const LAST_LEVEL = 2 ** (TILE_LEVELS - 1) - 1;

/** Takes `$at` from a tile to the exit that the row's windows, in `vectors` registers, choose. */
const hop = (vectors: number): string => `
  (i8x16.swizzle (local.get $windows0) (local.tee $wanted (v128.load offset=${TILE.windows} (local.get $at))))
  ${repeat(vectors - 1, (at) => `(v128.or (i8x16.swizzle (local.get $windows${at + 1}) (local.tee $wanted (i8x16.sub (local.get $wanted) (local.get $sixteen)))))`)}
  (i8x16.add (v128.load offset=${TILE.shifts} (local.get $at)))
  (i8x16.gt_s (v128.load offset=${TILE.lasts} (local.get $at)))
  (local.set $answers (i8x16.bitmask))
  (local.set $last (i32.load8_u offset=${LAST_SPLITS} (i32.and (local.get $answers) (i32.const ${2 ** LAST_LEVEL - 1}))))
  (local.set $at (i32.load offset=${TILE.exits - 8 * LAST_LEVEL} (i32.add
    (i32.add (local.get $at) (i32.shl (local.get $last) (i32.const 3)))
    (i32.shl (i32.and (i32.shr_u (local.get $answers) (local.get $last)) (i32.const 1)) (i32.const 2)))))`;

/**
 * An entry is two i32: a tree's first tile, and room for the leaf that the row comes to. Tiles lie past all leaves in
 * memory, from `$tiles`. No tree waits for the one before it, so the processor overlaps them.
 */
const hopTiles = (vectors: number): string => `
  (func (export "hopTiles${vectors}") (param $entry i32) (param $end i32) (param $tiles i32)
    (local $at i32) (local $answers i32) (local $last i32) (local $wanted v128) (local $sixteen v128)
    ${repeat(vectors, (at) => `(local $windows${at} v128)`)}
    ${repeat(vectors, (at) => `(local.set $windows${at} (v128.load (i32.const ${WINDOWS + 16 * at})))`)}
    (local.set $sixteen (i8x16.splat (i32.const 16)))
    ${eachEntry(
      8,
      `
      (local.set $at ${field(0)})
      (loop $hops ${hop(vectors)} (br_if $hops (i32.ge_u (local.get $at) (local.get $tiles))))
      (i32.store offset=4 (local.get $entry) (local.get $at))`,
    )})`;

/** Adds to one output the leaves that `hopTiles` has noted in its entries. */
const SUM_SINGLES = `
  (func (export "sumSingles") (param $entry i32) (param $end i32) (param $out i32)
    (local $sum f64)
    (local.set $sum (f64.load (local.get $out)))
    ${eachEntry(8, `(local.set $sum (f64.add (local.get $sum) (f64.load ${field(4)})))`)}
    (f64.store (local.get $out) (local.get $sum)))`;

/** The same for leaves of several values: one or two of their pairs, from `$skip` bytes in. */
const sumPairs = (pairs: number): string => `
  (func (export "sumPairs${pairs}") (param $entry i32) (param $end i32) (param $out i32) (param $skip i32)
    (local $leaf i32) ${repeat(pairs, (at) => `(local $sum${at} v128)`)}
    ${repeat(pairs, (at) => `(local.set $sum${at} (v128.load offset=${at * PLANE_BYTES} (local.get $out)))`)}
    ${eachEntry(
      8,
      `
      (local.set $leaf (i32.add ${field(4)} (local.get $skip)))
      ${repeat(pairs, (at) => `(local.set $sum${at} (f64x2.add (local.get $sum${at}) (v128.load offset=${16 * at} (local.get $leaf))))`)}`,
    )}
    ${repeat(pairs, (at) => `(v128.store offset=${at * PLANE_BYTES} (local.get $out) (local.get $sum${at}))`)})`;

export const ROW_FUNCTIONS = [
  RANK_ROW,
  FILL_WINDOWS,
  repeat(MAX_WINDOWS / 16, (at) => hopTiles(at + 1)),
  SUM_SINGLES,
  sumPairs(1),
  sumPairs(2),
].join('\n');
