import { percent } from '../../../shared/report/format.ts';
import type { TaskName } from '../pipeline/types.ts';
import { exactSum } from './exact-sum.ts';
import { type Cell, type ColumnSummary, isPresent, sortedNumbers } from './summary.ts';

const MIN_ROWS = 30;
/** With fewer rows outside the commonest class, some column fits them by chance. */
const MIN_MINORITY = 10;
/** The shares of the baseline's errors, and of the label's variance, below which a column has left nothing to learn. */
const MAX_ERRORS = 0.05;
const MAX_VARIANCE = 0.02;
const MAX_WARNINGS = 5;
const MAX_RANGES = 256;
const ROWS_PER_RANGE = 5;

/**
 * Numbers each row's group: its value, or for a column of many numbers its range of values. Missing values are a
 * group, and so are all the texts that occur once.
 */
function groupsOf(column: ColumnSummary): Int32Array {
  const { cells, counts, type } = column;
  const groups = new Map<Cell, number>();
  if (type === 'string') {
    for (const [cell, count] of counts) groups.set(cell, count === 1 ? 1 : groups.size + 2);
  } else {
    const size = Math.max(ROWS_PER_RANGE, cells.length / MAX_RANGES);
    let [group, filled] = [1, 0];
    for (const value of sortedNumbers(column)) {
      const count = counts.get(value) ?? 0;
      if (filled >= size || count >= ROWS_PER_RANGE) [group, filled] = [group + 1, 0];
      groups.set(value, group);
      filled += count >= ROWS_PER_RANGE ? size : count;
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

/** Says how well one column predicts the label, if that is too well. */
type Check = (column: ColumnSummary) => string | undefined;

function classCheck({ cells, counts }: ColumnSummary): Check {
  const indices = new Map([...counts.keys()].map((value, index) => [value, index]));
  const classes = Int32Array.from(cells, (cell) => indices.get(cell as Cell) ?? indices.size);
  const baseline = errorsWithin(new Int32Array(classes.length), classes);
  const minority = Math.min(baseline, classes.length * (1 - 1 / Math.max(2, indices.size)));
  return (column) => {
    const errors = errorsWithin(groupsOf(column), classes);
    if (minority < MIN_MINORITY || errors > minority * MAX_ERRORS) return undefined;
    return `in ${percent(1 - errors / classes.length)} of rows`;
  };
}

/** Compares ranks, so that a few extreme labels can neither hide a leak nor make one. */
function amountCheck(label: ColumnSummary): Check {
  const ranks = new Map<Cell | null, number>();
  let below = -label.cells.length / 2;
  for (const value of sortedNumbers(label)) {
    const count = label.counts.get(value) ?? 0;
    ranks.set(value, below + count / 2);
    below += count;
  }
  const labels = Float64Array.from(label.cells, (cell) => ranks.get(cell) ?? 0);
  const total = labels.reduce((sum, rank) => sum + rank * rank, 0);
  return (column) => {
    // A smooth series follows its own dates closely, and that is no leak.
    if (column.type === 'date' || column.type === 'timestamp') return undefined;
    const left = squaresWithin(groupsOf(column), labels) / total;
    return left <= MAX_VARIANCE ? `(${percent(1 - left)} of the variance of its ranks)` : undefined;
  };
}

function advice(names: string[]): string {
  const [they, them] = names.length === 1 ? ['it is', 'it'] : ['they are', 'them'];
  const list = names.join(',');
  const argument = /^[\w.,-]+$/.test(list) ? list : JSON.stringify(list);
  return `Unless ${they} known when a prediction is needed, this is a leak: leave ${them} out with --exclude ${argument}.`;
}

/** Warnings of columns that give the label away, alone or as a sum. */
export async function findLeaks(label: ColumnSummary, task: TaskName, columns: ColumnSummary[]): Promise<string[]> {
  if (label.cells.length < MIN_ROWS || (task === 'regression' && label.type === 'string')) return [];
  const check = task === 'classification' ? classCheck(label) : amountCheck(label);
  const warnings: string[] = [];
  const innocent = columns.filter((column) => {
    const how = check(column);
    if (how)
      warnings.push(`"${column.name}" gives the label away: alone it predicts it ${how}. ${advice([column.name])}`);
    return !how;
  });
  const terms = task === 'regression' ? await exactSum(label, innocent) : [];
  if (terms.length > 0) {
    const names = terms.map((name) => `"${name}"`).join(', ');
    warnings.push(`The label is an exact weighted sum of ${names}, which gives it away. ${advice(terms)}`);
  }
  if (warnings.length <= MAX_WARNINGS + 1) return warnings;
  return [...warnings.slice(0, MAX_WARNINGS), `${warnings.length - MAX_WARNINGS} more columns give the label away.`];
}
