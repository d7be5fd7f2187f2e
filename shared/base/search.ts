/** Ascending numbers padded to a power of two, so that `countBelow` takes fixed steps and needs no bounds. */
export function searchLadder(ascending: readonly number[]): Float64Array {
  const ladder = new Float64Array(2 ** Math.ceil(Math.log2(Math.max(ascending.length, 1) + 1))).fill(
    Number.POSITIVE_INFINITY,
  );
  ladder.set(ascending);
  return ladder;
}

/** One step of a search, with no branch that the data decides. The `| 0` spares the engine its overflow checks. */
function climb(ladder: Float64Array, count: number, step: number, value: number): number {
  return (count + (step & -+(ladder[(count + step - 1) | 0] < value))) | 0;
}

/** How many of the ladder's numbers are less than `value`; none is less than NaN. */
export function countBelow(ladder: Float64Array, value: number): number {
  let count = 0;
  for (let step = ladder.length >> 1; step > 0; step >>= 1) count = climb(ladder, count, step, value);
  return count;
}

/** A column of numbers inside a buffer: row r is at `offset + r * stride`. */
export interface Strided {
  values: Float64Array;
  stride: number;
  offset: number;
}

/** `countBelow` for each of a multiple of four rows, whose searches overlap. NaN counts as `forNaN`. */
export function countBelowEach(
  ladder: Float64Array,
  { values, stride, offset }: Strided,
  rows: number,
  forNaN: number,
  into: Uint16Array,
  start: number,
): void {
  for (let row = 0, at = offset; row < rows; row += 4, at += 4 * stride) {
    const a = values[at];
    const b = values[at + stride];
    const c = values[at + 2 * stride];
    const d = values[at + 3 * stride];
    let belowA = 0;
    let belowB = 0;
    let belowC = 0;
    let belowD = 0;
    for (let step = ladder.length >> 1; step > 0; step >>= 1) {
      belowA = climb(ladder, belowA, step, a);
      belowB = climb(ladder, belowB, step, b);
      belowC = climb(ladder, belowC, step, c);
      belowD = climb(ladder, belowD, step, d);
    }
    into[start + row] = Number.isNaN(a) ? forNaN : belowA;
    into[start + row + 1] = Number.isNaN(b) ? forNaN : belowB;
    into[start + row + 2] = Number.isNaN(c) ? forNaN : belowC;
    into[start + row + 3] = Number.isNaN(d) ? forNaN : belowD;
  }
}
