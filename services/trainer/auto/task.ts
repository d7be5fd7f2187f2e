import { invalid } from '../../../shared/base/errors.ts';
import { figure } from '../../../shared/report/format.ts';
import type { TaskName } from '../pipeline/types.ts';
import { isNearlyUnique } from './identifiers.ts';
import { namesAmount, namesClass } from './names.ts';
import { holdsAmounts, looksLikeNumber } from './number-text.ts';
import { type ColumnSummary, isWhole, shareOf, sortedNumbers } from './summary.ts';

/** Up to this many whole numbers are classes, such as grades, unless something says that they are amounts. */
const FEW_CLASSES = 10;
/** Up to this many are classes if they are numbered without gaps and about equally common. */
const NUMBERED_CLASSES = 30;
const MAX_IMBALANCE = 4;
const MIN_ROWS_PER_CLASS = 3;
const MIN_COUNT_VALUES = 5;
const THIN_TAIL = 0.01;

export interface TaskGuess {
  task: TaskName;
  /** Completes "the label …". */
  reason: string;
}

/** Counts start at zero, peak early and thin out. */
function looksLikeCounts(values: Float64Array, counts: number[], rows: number): boolean {
  if (values[0] !== 0 || values.length < MIN_COUNT_VALUES) return false;
  const peak = counts.indexOf(Math.max(...counts));
  const thins = counts.every((count, at) => at <= peak || count <= counts[at - 1] + rows * THIN_TAIL);
  return peak < values.length / 2 && thins && counts[counts.length - 1] <= Math.max(2, rows * THIN_TAIL);
}

function wholeNumberTask(label: ColumnSummary): TaskGuess {
  const { name, distinct, present } = label;
  const values = sortedNumbers(label);
  const [least, most] = [values[0], values[values.length - 1]];
  const range = `has ${figure(distinct)} different whole numbers from ${figure(least)} to ${figure(most)}`;
  const regression = (why = ''): TaskGuess => ({ task: 'regression', reason: range + why });
  const classification: TaskGuess = { task: 'classification', reason: range };

  if (present < distinct * MIN_ROWS_PER_CLASS) return regression();
  if (namesClass(name)) return classification;
  if (distinct > NUMBERED_CLASSES) return regression();
  if (namesAmount(name)) return regression(', and is named like an amount');
  const counts = Array.from(values, (value) => label.counts.get(value) ?? 0);
  if (looksLikeCounts(values, counts, present)) return regression(', spread like counts');
  if (distinct <= FEW_CLASSES) return classification;
  const numbered = (least === 0 || least === 1) && most - least + 1 === distinct;
  return numbered && Math.max(...counts) <= MAX_IMBALANCE * Math.min(...counts) ? classification : regression();
}

/** The task that a label's values suggest. */
export function guessTask(label: ColumnSummary): TaskGuess {
  const { name, type, distinct } = label;
  if (type === 'date' || type === 'timestamp') {
    const fix = "Predict a number made from it, such as date_diff('day', start, finish), or add --task classification.";
    throw invalid('invalid_label', `The label ${name} is a ${type}. ${fix}`);
  }
  if (type === 'string' && holdsAmounts(label) && shareOf(label, looksLikeNumber) > 0.5)
    return { task: 'regression', reason: 'is mostly numbers' };
  if (type === 'string' && isNearlyUnique(label)) {
    const cause = `has ${figure(distinct)} different values in ${figure(label.present)} rows`;
    throw invalid('too_many_classes', `The label ${name} ${cause}: it is an identifier or free text, not a class.`);
  }
  if (type === 'string' || type === 'boolean' || distinct <= 2) {
    return { task: 'classification', reason: `has ${figure(distinct)} different values` };
  }
  return isWhole(label) ? wholeNumberTask(label) : { task: 'regression', reason: 'has fractions' };
}
