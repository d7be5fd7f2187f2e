import { LANES, NO_PATHS, PATHS, PLANE_BYTES, TREE_BYTES } from './layout.ts';
import { ROW_FUNCTIONS } from './row-source.ts';
import { SLICING_FUNCTIONS } from './slicing-source.ts';
import { repeat } from './wat.ts';

/** Below this depth every level is walked; past it, walks stop once all lanes are in leaves. */
const UNCHECKED_LEVELS = 8;

const eachLane = (write: (lane: number) => string): string => repeat(LANES, write);

/**
 * Takes every lane from its node to its leaf's values, a level at a time and without a branch.
 * A node's table holds, for each rank of its feature, 0 or the
 * distance to the right child. A leaf is its own left child and has a table of zeros, so it stays where it is.
 */
function descend(rankOffset: (lane: number) => number): string {
  return `
    (local.set $level (i32.const 0))
    (block $arrived (loop $down
      (br_if $arrived (i32.ge_u (local.get $level) (local.get $depth)))
      ${eachLane(
        (lane) => `
      (local.set $n${lane} (i32.add
        (i32.load offset=8 (local.get $n${lane}))
        (i32.load8_u (i32.add
          (i32.load offset=4 (local.get $n${lane}))
          (i32.load16_u offset=${rankOffset(lane)} (i32.add (i32.load (local.get $n${lane})) (local.get $rank)))))))`,
      )}
      (local.set $level (i32.add (local.get $level) (i32.const 1)))
      (br_if $down (i32.le_u (local.get $level) (i32.const ${UNCHECKED_LEVELS})))
      (i32.const 0)
      ${eachLane((lane) => `(i32.or (i32.eqz (i32.load offset=12 (local.get $n${lane}))))`)}
      (br_if $down)))
    ${eachLane((lane) => `(local.set $n${lane} (i32.load offset=12 (local.get $n${lane})))`)}`;
}

/**
 * Adds the values that each lane points at to its sums, in lane order: one value, or two at a time from leaves padded to pairs. `target`
 * gives the address operand of a lane's sum, from the size of one row's cell and the start of the plane.
 */
function addLeaves(target: (lane: number, cellBytes: number, plane: string) => string): string {
  const single = (lane: number): string => target(lane, 8, '(local.get $out)');
  const pair = (lane: number): string => target(lane, 16, '(local.get $at)');
  return `
    (if (i32.eq (local.get $leafBytes) (i32.const 8))
      (then ${eachLane((lane) => `(f64.store ${single(lane)} (f64.add (f64.load ${single(lane)}) (f64.load (local.get $n${lane}))))`)})
      (else
        (local.set $pair (i32.const 0))
        (local.set $at (local.get $out))
        (loop $pairs
          ${eachLane(
            (lane) => `
          (v128.store ${pair(lane)}
            (f64x2.add (v128.load ${pair(lane)}) (v128.load (i32.add (local.get $n${lane}) (local.get $pair)))))`,
          )}
          (local.set $at (i32.add (local.get $at) (i32.const ${PLANE_BYTES})))
          (local.set $pair (i32.add (local.get $pair) (i32.const 16)))
          (br_if $pairs (i32.lt_u (local.get $pair) (local.get $leafBytes))))))`;
}

const LOCALS = `
  (local $depth i32) (local $level i32) (local $at i32) (local $pair i32)
  ${eachLane((lane) => `(local $n${lane} i32)`)}`;

/** Every group of rows goes on from the nodes that its paths land on. Without `walks` they land on leaves' values. */
function finishRows(walks: boolean): string {
  const landed = (lane: number): string =>
    `(i32.load (i32.add (local.get $landings) (i32.shl (i32.load8_u offset=${lane} (local.get $paths)) (i32.const 2))))`;
  return `
    (loop $groups
      ${eachLane((lane) => `(local.set $n${lane} ${landed(lane)})`)}
      ${walks ? descend((lane) => lane * 2) : ''}
      ${addLeaves((lane, cellBytes, plane) => `offset=${lane * cellBytes} ${plane}`)}
      (local.set $out (i32.add (local.get $out) (local.get $groupBytes)))
      (local.set $paths (i32.add (local.get $paths) (i32.const ${LANES})))
      ${walks ? `(local.set $rank (i32.add (local.get $rank) (i32.const ${LANES * 2})))` : ''}
      (br_if $groups (i32.lt_u (local.get $out) (local.get $outEnd))))`;
}

/**
 * One tree at a time over `rows` rows (a multiple of LANES), so that the tree stays in the nearest cache. A tree that is
 * not sliced has one landing, its root, which every row reaches by a path of zero.
 */
const WALK_ROWS = `
  (func (export "walkRows") (param $tree i32) (param $end i32) (param $leafBytes i32)
      (param $sums i32) (param $cellBytes i32) (param $rows i32) (param $slices i32)
    (local $rank i32) (local $out i32) (local $outEnd i32) (local $groupBytes i32)
    (local $program i32) (local $landings i32) (local $paths i32) ${LOCALS}
    (local.set $groupBytes (i32.mul (local.get $cellBytes) (i32.const ${LANES})))
    (loop $trees
      (local.set $program (i32.mul (local.get $slices) (i32.load offset=12 (local.get $tree))))
      (if (local.get $program)
        (then
          (call $slice (local.get $program))
          (local.set $depth (i32.load offset=4 (local.get $program)))
          (local.set $landings (i32.load offset=8 (local.get $program)))
          (local.set $paths (i32.const ${PATHS})))
        (else
          (local.set $depth (i32.load offset=4 (local.get $tree)))
          (local.set $landings (local.get $tree))
          (local.set $paths (i32.const ${NO_PATHS}))))
      (local.set $out (i32.add (local.get $sums) (i32.load offset=8 (local.get $tree))))
      (local.set $outEnd (i32.add (local.get $out) (i32.mul (local.get $rows) (local.get $cellBytes))))
      (local.set $rank (i32.const 0))
      (if (i32.or (local.get $depth) (i32.eqz (local.get $program))) (then ${finishRows(true)}) (else ${finishRows(false)}))
      (local.set $tree (i32.add (local.get $tree) (i32.const ${TREE_BYTES})))
      (br_if $trees (i32.lt_u (local.get $tree) (local.get $end)))))`;

/** The first row through LANES trees at a time, for trees that cannot be tiled. The list of trees is padded to a multiple of LANES with empty ones. */
const WALK_TREES = `
  (func (export "walkTrees") (param $tree i32) (param $end i32) (param $leafBytes i32) (param $out i32)
    (local $rank i32) ${LOCALS}
    (loop $groups
      (local.set $depth (i32.const 0))
      ${eachLane(
        (lane) => `
      (local.set $n${lane} (i32.load offset=${lane * TREE_BYTES} (local.get $tree)))
      (local.set $at (i32.load offset=${lane * TREE_BYTES + 4} (local.get $tree)))
      (local.set $depth (select (local.get $at) (local.get $depth) (i32.gt_u (local.get $at) (local.get $depth))))`,
      )}
      ${descend(() => 0)}
      ${addLeaves((lane, _, plane) => `(i32.add ${plane} (i32.load offset=${lane * TREE_BYTES + 8} (local.get $tree)))`)}
      (local.set $tree (i32.add (local.get $tree) (i32.const ${LANES * TREE_BYTES})))
      (br_if $groups (i32.lt_u (local.get $tree) (local.get $end)))))`;

/**
 * The tree kernel as WebAssembly text, which the build assembles. All paths add leaves in tree order, so a row's
 * result is the same to the last bit alone or in a batch.
 */
export function kernelSource(): string {
  return `(module (import "host" "memory" (memory 1)) ${SLICING_FUNCTIONS} ${WALK_ROWS} ${WALK_TREES} ${ROW_FUNCTIONS})`;
}
