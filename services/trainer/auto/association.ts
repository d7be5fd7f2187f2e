import type { TaskName } from '../pipeline/types.ts';
import { type Cell, type ColumnSummary, isPresent, sortedNumbers } from './summary.ts';

const MIN_ROWS = 30;
/** With fewer rows outside the commonest class, some column fits them by chance. */
const MIN_MINORITY = 10;
const MAX_RANGES = 256;
const ROWS_PER_GROUP = 5;

/** The share of the baseline's error that a column removes by itself, on rows that it was not fitted to. */
export type Explained = (column: ColumnSummary) => number;

/**
 * Numbers each row's group: its value, or for a column of many numbers its range of values. Missing values are a
 * group, and so are all the rare texts.
 */
function groupsOf(column: ColumnSummary): Int32Array {
  const { cells, counts, type } = column;
  const groups = new Map<Cell, number>();
  if (type === 'string') {
    for (const [cell, count] of counts) groups.set(cell, count < ROWS_PER_GROUP ? 1 : groups.size + 2);
  } else {
    const size = Math.max(ROWS_PER_GROUP, cells.length / MAX_RANGES);
    let [group, filled] = [1, 0];
    for (const value of sortedNumbers(column)) {
      const count = counts.get(value) ?? 0;
      if (filled >= size || count >= ROWS_PER_GROUP) [group, filled] = [group + 1, 0];
      groups.set(value, group);
      filled += count >= ROWS_PER_GROUP ? size : count;
    }
  }
  return Int32Array.from(cells, (cell) => (isPresent(cell) ? (groups.get(cell) ?? 0) : 0));
}

/** How many rows the commonest class among the other rows of their group gets wrong. */
function errorsWithin(groups: Int32Array, classes: Int32Array): number {
  const tallies: number[][] = [];
  for (let row = 0; row < groups.length; row++) {
    tallies[groups[row]] ??= [];
    const tally = tallies[groups[row]];
    tally[classes[row]] = (tally[classes[row]] ?? 0) + 1;
  }
  let right = 0;
  for (const tally of Object.values(tallies)) {
    const [first, second = 0] = Object.values(tally).sort((a, b) => b - a);
    if (first - 1 > second) right += first;
  }
  return groups.length - right;
}

/** The squared error of predicting each row by the mean of the other rows of its group. `labels` have mean zero. */
function squaresWithin(groups: Int32Array, labels: Float64Array): number {
  const size = groups.reduce((most, group) => Math.max(most, group), 0) + 1;
  const [sums, counts] = [new Float64Array(size), new Float64Array(size)];
  for (let row = 0; row < groups.length; row++) {
    sums[groups[row]] += labels[row];
    counts[groups[row]]++;
  }
  return labels.reduce((total, label, row) => {
    const others = counts[groups[row]] - 1;
    return total + (label - (others > 0 ? (sums[groups[row]] - label) / others : 0)) ** 2;
  }, 0);
}

function classesExplained({ cells }: ColumnSummary): Explained {
  const indices = new Map<Cell | null, number>();
  const classes = Int32Array.from(cells, (cell) => indices.get(cell) ?? indices.set(cell, indices.size).size - 1);
  // Where classes are equally common, leaving a row out makes its own class the rarest, and every row an error.
  const baseline = Math.min(
    errorsWithin(new Int32Array(classes.length), classes),
    classes.length * (1 - 1 / indices.size),
  );
  return (column) => (baseline < MIN_MINORITY ? 0 : 1 - errorsWithin(groupsOf(column), classes) / baseline);
}

/** Works on ranks, so that a few extreme labels can neither hide a relation nor make one. */
function amountsExplained(label: ColumnSummary): Explained {
  const ranks = new Map<Cell | null, number>();
  const sorted = Float64Array.from(label.cells as ArrayLike<number>).sort();
  for (let start = 0, end = 1; start < sorted.length; start = end++) {
    while (sorted[end] === sorted[start]) end++;
    ranks.set(sorted[start], (start + end - sorted.length) / 2);
  }
  const labels = Float64Array.from(label.cells, (cell) => ranks.get(cell) ?? 0);
  const total = labels.reduce((sum, rank) => sum + rank * rank, 0);
  return (column) => (total === 0 ? 0 : 1 - squaresWithin(groupsOf(column), labels) / total);
}

/** Gives 0 for every column where the rows are too few to tell. */
export function explainedOf(label: ColumnSummary, task: TaskName): Explained {
  if (label.cells.length < MIN_ROWS) return () => 0;
  if (task === 'classification') return classesExplained(label);
  return label.type === 'string' ? () => 0 : amountsExplained(label);
}
