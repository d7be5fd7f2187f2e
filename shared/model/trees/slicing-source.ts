import { CHUNK_ROWS } from '../execution/stage.ts';
import { CACHE_LINE, MASK_BYTES, PATHS, READ_AHEAD_SPANS, WINDOWS } from './layout.ts';
import { advance, eachEntry, repeat } from './wat.ts';

/** Writes code for each of a mask's two vectors, given its byte offset. */
const eachHalf = (write: (half: number) => string): string => [0, 16].map(write).join('\n');

/**
 * Makes the masks of slots. An entry is four i32: the slot's ranks, its masks, their end, and whether it ranks
 * thresholds. Mask k holds the rows of rank k; for thresholds, of rank k or more.
 */
const MASK_SLOTS = `
  (func (export "maskSlots") (param $entry i32) (param $end i32) (param $rows i32)
    (local $ranks i32) (local $masks i32) (local $at i32) (local $row i32) (local $m0 v128) (local $m16 v128)
    ${eachEntry(
      16,
      `
      (local.set $ranks (i32.load (local.get $entry)))
      (local.set $masks (i32.load offset=4 (local.get $entry)))
      (memory.fill (local.get $masks) (i32.const 0) (i32.sub (i32.load offset=8 (local.get $entry)) (local.get $masks)))
      (local.set $row (i32.const 0))
      (loop $scatter
        (local.set $at (i32.add
          (i32.add (local.get $masks) (i32.and (local.get $row) (i32.const ${MASK_BYTES - 1})))
          (i32.mul (i32.load16_u (local.get $ranks)) (i32.const ${MASK_BYTES}))))
        (i32.store8 (local.get $at) (i32.or
          (i32.load8_u (local.get $at))
          (i32.shr_u (i32.const 0x80) (i32.div_u (local.get $row) (i32.const ${MASK_BYTES})))))
        ${advance('ranks', 2)} ${advance('row', 1)}
        (br_if $scatter (i32.lt_u (local.get $row) (local.get $rows))))
      (if (i32.load offset=12 (local.get $entry)) (then
        (local.set $at (i32.load offset=8 (local.get $entry)))
        ${eachHalf((half) => `(local.set $m${half} (v128.const i64x2 0 0))`)}
        (loop $accumulate
          ${advance('at', -MASK_BYTES)}
          ${eachHalf(
            (half) => `
          (local.set $m${half} (v128.or (local.get $m${half}) (v128.load offset=${half} (local.get $at))))
          (v128.store offset=${half} (local.get $at) (local.get $m${half}))`,
          )}
          (br_if $accumulate (i32.gt_u (local.get $at) (local.get $masks))))))`,
    )})`;

/** Makes the masks of category tests. An entry is its mask, a count, and that many masks of the ranks that go left. */
const MASK_SETS = `
  (func (export "maskSets") (param $entry i32) (param $end i32)
    (local $mask i32) (local $last i32) (local $m0 v128) (local $m16 v128)
    ${eachEntry(
      8,
      `
      (local.set $mask (i32.load (local.get $entry)))
      (local.set $last (i32.add (local.get $entry) (i32.shl (i32.load offset=4 (local.get $entry)) (i32.const 2))))
      ${eachHalf((half) => `(local.set $m${half} (v128.const i64x2 0 0))`)}
      (block $joined (loop $members
        (br_if $joined (i32.ge_u (local.get $entry) (local.get $last)))
        ${eachHalf((half) => `(local.set $m${half} (v128.or (local.get $m${half}) (v128.load offset=${half} (i32.load offset=8 (local.get $entry)))))`)}
        ${advance('entry', 4)}
        (br $members)))
      ${eachHalf((half) => `(v128.store offset=${half} (local.get $mask) (v128.not (local.get $m${half})))`)}`,
    )})`;

/** Divides the rows that reach each split of a level. The last level's children are not needed, only who went right. */
function splitLevel(keepsChildren: boolean): string {
  return `
    (loop $splits
      (local.set $test (i32.load (local.get $program)))
      (local.set $own (i32.load offset=4 (local.get $program)))
      (local.set $left (i32.load offset=8 (local.get $program)))
      ${eachHalf(
        (half) => `
      (local.set $here (v128.load offset=${half} (local.get $own)))
      (local.set $right (v128.and (local.get $here) (v128.load offset=${half} (local.get $test))))
      (local.set $went${half} (v128.or (local.get $went${half}) (local.get $right)))
      ${
        keepsChildren
          ? `(v128.store offset=${half} (local.get $left) (v128.xor (local.get $here) (local.get $right)))
             (v128.store offset=${half + MASK_BYTES} (local.get $left) (local.get $right))`
          : ''
      }`,
      )}
      ${advance('program', 12)}
      (br_if $splits (i32.lt_u (local.get $program) (local.get $levelEnd))))`;
}

/** Appends one bit to each row's path: the top bit of each byte is a row's, and doubling brings up the next row's. */
const EXTEND_PATHS = repeat(8, (bit) =>
  eachHalf((half) => {
    const place = `offset=${PATHS + bit * MASK_BYTES + half} (i32.const 0)`;
    return `
      (local.set $here (v128.load ${place}))
      (v128.store ${place} (i8x16.sub
        (i8x16.add (local.get $here) (local.get $here))
        (i8x16.lt_s (local.get $went${half}) (v128.const i64x2 0 0))))
      (local.set $went${half} (i8x16.add (local.get $went${half}) (local.get $went${half})))`;
  }),
);

/** WebAssembly has no prefetch, so this reads a byte of each cache line, and stores something lest the reads be dropped. */
const READ_AHEAD = `
  ${repeat(
    READ_AHEAD_SPANS,
    () => `
  (local.set $entry (i32.load (local.get $program)))
  (local.set $end (i32.load offset=4 (local.get $program)))
  ${eachEntry(CACHE_LINE, '(local.set $read (i32.or (local.get $read) (i32.load8_u (local.get $entry))))')}
  ${advance('program', 8)}`,
  )}
  (i32.store8 (i32.const ${WINDOWS}) (local.get $read))`;

/** Takes a whole chunk down a tree's top levels at once, leaving each row's path. slicing.ts describes the program. */
const SLICE = `
  (func $slice (param $program i32)
    (local $levels i32) (local $levelEnd i32) (local $test i32) (local $own i32) (local $left i32)
    (local $here v128) (local $right v128) (local $went0 v128) (local $went16 v128)
    (local $entry i32) (local $end i32) (local $read i32)
    ${repeat(CHUNK_ROWS / 16, (at) => `(v128.store offset=${PATHS + 16 * at} (i32.const 0) (v128.const i64x2 0 0))`)}
    (local.set $levels (i32.load (local.get $program)))
    ${advance('program', 12)}
    ${READ_AHEAD}
    (loop $eachLevel
      (local.set $levelEnd (i32.add (local.get $program) (i32.load (local.get $program))))
      ${advance('program', 4)} ${advance('levels', -1)}
      ${eachHalf((half) => `(local.set $went${half} (v128.const i64x2 0 0))`)}
      (if (local.get $levels) (then ${splitLevel(true)}) (else ${splitLevel(false)}))
      ${EXTEND_PATHS}
      (br_if $eachLevel (local.get $levels))))`;

export const SLICING_FUNCTIONS = `${MASK_SLOTS} ${MASK_SETS} ${SLICE}`;
