import { invalid, quoteValue } from '../../../shared/base/errors.ts';
import { numberValue } from '../../../shared/model/frame/convert.ts';
import type { Scalar } from '../../../shared/model/frame/types.ts';
import { taskOf } from '../learners/index.ts';
import type { ModelType } from '../learners/params.ts';
import { MAX_CLASSES } from './load.ts';
import type { ValueColumn } from './order.ts';
import type { RowList } from './rows.ts';

export type Task = { task: 'classification'; classes: Scalar[] } | { task: 'regression' };

/** Fractional labels with more different values than this are amounts, not classes. */
const MAX_FRACTIONAL_CLASSES = 20;
const CLASSES_LISTED = 12;

function classesOf(label: ValueColumn, rows: RowList, name: string): Scalar[] {
  const seen = new Set<string | number | null>();
  for (let at = 0; at < rows.length && seen.size <= MAX_CLASSES; at++) seen.add(label.values[rows[at]]);
  const values = [...seen] as (string | number)[];
  const fractional = values.some((value) => typeof value === 'number' && !Number.isInteger(value));
  const most = fractional ? MAX_FRACTIONAL_CLASSES : MAX_CLASSES;
  if (values.length > most) {
    const fix = 'To predict an amount use a regressor; otherwise make the label a condition or a CASE.';
    throw invalid(
      'too_many_classes',
      `The label ${name} has over ${most} different values, too many for classes. ${fix}`,
    );
  }
  values.sort((a, b) => (a < b ? -1 : 1));
  const classes = label.type === 'string' ? values : values.map((value) => numberValue(label.type, value as number));
  if (classes.length > 1) return classes;
  const cause = `the label ${name} is ${quoteValue(classes[0])} in all ${rows.length} training rows`;
  throw invalid('one_class', `There is only one class: ${cause}. A classifier needs two or more.`);
}

/** What a model of this type is to predict. Classes are the training rows' own values, ascending. */
export function taskFor(type: ModelType, label: ValueColumn, train: RowList, name: string, task = taskOf(type)): Task {
  if (task === 'classification') return { task: 'classification', classes: classesOf(label, train, name) };
  if (label.type === 'string' || label.type === 'date' || label.type === 'timestamp') {
    throw invalid('invalid_label', `${type} predicts a number, and the label ${name} is of type ${label.type}.`);
  }
  return { task: 'regression' };
}

/** Equal for one class in any two models, which differ in whether they call it true or 1. */
export const classKey = (value: Scalar): string => String(typeof value === 'boolean' ? Number(value) : value);

/** The position of the class that a setting names. The command line gives it as text, whatever the label's type. */
export function findClass(classes: readonly Scalar[], given: Scalar, setting: string): number {
  const text = String(given);
  const isMeant = (value: Scalar): boolean => {
    if (typeof value === 'string') return false;
    if (typeof value === 'boolean' && text.toLowerCase() === String(value)) return true;
    return text.trim() !== '' && Number(text) === Number(value);
  };
  const index = classes.findIndex((value) => String(value) === text || isMeant(value));
  if (index >= 0) return index;
  const listed = classes.slice(0, CLASSES_LISTED).map(quoteValue).join(', ');
  const more = classes.length > CLASSES_LISTED ? ` and ${classes.length - CLASSES_LISTED} more` : '';
  throw invalid(
    'unknown_class',
    `${quoteValue(setting)} names the class ${quoteValue(given)}, but the training rows have ${listed}${more}.`,
  );
}

/** A column as the learners and metrics take it: class indices, with one past the last for any other; NaN for null. */
export function encodeLabels(task: Task, column: ValueColumn, rows: number): Float64Array {
  if (task.task === 'regression') {
    return column.type === 'string' ? new Float64Array(rows).fill(Number.NaN) : column.values;
  }
  const indices = new Map(task.classes.map((value, index) => [classKey(value), index]));
  const known = new Map<string | number | null, number>([
    [null, Number.NaN],
    [Number.NaN, Number.NaN],
  ]);
  const encoded = new Float64Array(rows);
  for (let row = 0; row < rows; row++) {
    const stored = column.values[row];
    let index = known.get(stored);
    if (index === undefined) {
      const value = column.type === 'string' ? (stored as string) : numberValue(column.type, stored as number);
      index = indices.get(classKey(value)) ?? task.classes.length;
      if (index < task.classes.length) known.set(stored, index);
    }
    encoded[row] = index;
  }
  return encoded;
}
