// How a column's test rows differ from its training rows, in the ways that keep a model from carrying over.
import { quoteValue } from '../../../shared/base/errors.ts';
import { type Column, isNumberColumn } from '../../../shared/model/frame/types.ts';
import { figure, percent } from '../../../shared/report/format.ts';
import type { ValueColumn } from '../data/order.ts';
import { pickNumbers, type RowList, thinRows } from '../data/rows.ts';
import type { Split } from '../data/split.ts';

export interface Shift {
  /** From 0 to 1: roughly the share of the test rows that it affects. */
  size: number;
  /** A clause about the column. */
  cause: string;
  /** True where the column has too many categories, and would do so however the rows were split. */
  sparse?: boolean;
}

const MAX_COMPARED_ROWS = 20_000;
/** A category with no more training rows than this can be learnt by heart. */
const FEW_ROWS = 5;
const MIN_SIZE = 0.4;
/** Where the categories seemed complete, this share of unseen ones suggests another spelling. */
const MIN_UNEXPECTED = 0.1;

/** The distance between two samples of one distribution that is exceeded once in a thousand tries. */
const distanceByLuck = (first: number, second: number): number => 1.95 * Math.sqrt(1 / first + 1 / second);

/** Kolmogorov and Smirnov's distance between two sorted samples. */
function distanceBetween(first: Float64Array, second: Float64Array): number {
  let [i, j, distance] = [0, 0, 0];
  while (i < first.length && j < second.length) {
    const value = Math.min(first[i], second[j]);
    while (first[i] === value) i++;
    while (second[j] === value) j++;
    distance = Math.max(distance, Math.abs(i / first.length - j / second.length));
  }
  return distance;
}

function numberShifts(values: Float64Array, split: Split): Shift[] {
  const sides = [split.train, split.test].map((rows) => pickNumbers(values, thinRows(rows, MAX_COMPARED_ROWS)));
  const [train, test] = sides.map((side) => side.filter((value) => !Number.isNaN(value)).sort());
  const missing = [train, test].map((present, at) => 1 - present.length / sides[at].length);
  const shifts: Shift[] = [];
  const gap = Math.abs(missing[1] - missing[0]);
  if (gap > Math.max(MIN_SIZE, distanceByLuck(sides[0].length, sides[1].length))) {
    const cause = `it is missing in ${percent(missing[0])} of the training rows and ${percent(missing[1])} of the test rows`;
    shifts.push({ size: gap, cause });
  }
  const distance = distanceBetween(train, test);
  if (distance > Math.max(MIN_SIZE, distanceByLuck(train.length, test.length))) {
    const [before, after] = [train, test].map((side) => figure(side[side.length >> 1]));
    shifts.push({
      size: distance,
      cause: `its median is ${before} in the training rows and ${after} in the test rows`,
    });
  }
  return shifts;
}

function categoryShifts({ values }: ValueColumn, split: Split): Shift[] {
  const countsOf = (rows: RowList): Map<unknown, number> => {
    const counts = new Map<unknown, number>();
    for (const row of rows) counts.set(values[row], (counts.get(values[row]) ?? 0) + 1);
    return counts;
  };
  const [train, test] = [countsOf(split.train), countsOf(split.test)];
  let [unseen, rare, distance] = [0, 0, 0];
  for (const [value, count] of test) {
    const [share, trained] = [count / split.test.length, train.get(value) ?? 0];
    if (trained === 0) unseen += share;
    if (trained <= FEW_ROWS) rare += share;
    distance += Math.max(0, share - trained / split.train.length);
  }
  const sparse = split.train.length <= FEW_ROWS * train.size;
  // The share of training rows that are alone in their category estimates how many new rows will have a new one.
  const expected = [...train.values()].filter((count) => count === 1).length / split.train.length;
  if (unseen >= Math.min(MIN_SIZE, MIN_UNEXPECTED + 3 * expected)) {
    const example = [...test.keys()].find((value) => !train.has(value));
    const such = typeof example === 'string' ? `, such as ${quoteValue(example)}` : '';
    const cause = `in ${percent(unseen)} of the test rows it has a value that training never saw${such}`;
    return [{ size: unseen, sparse, cause }];
  }
  if (rare - unseen >= MIN_SIZE) {
    const cause = `it has ${figure(train.size)} categories in ${figure(split.train.length)} training rows, few enough rows each to learn by heart`;
    return [{ size: rare, sparse: true, cause }];
  }
  const luck = (distanceByLuck(split.train.length, split.test.length) * Math.sqrt(train.size)) / 2;
  return distance > Math.max(MIN_SIZE, luck)
    ? [{ size: distance, cause: 'its categories have very different shares of the two' }]
    : [];
}

/** The largest difference, if there is one that affects a large share of the test rows. */
export function shiftOf(column: Column, categorical: boolean, split: Split): Shift | undefined {
  const shifts =
    !categorical && isNumberColumn(column)
      ? numberShifts(column.values, split)
      : categoryShifts(column as ValueColumn, split);
  return shifts.sort((a, b) => b.size - a.size)[0];
}
