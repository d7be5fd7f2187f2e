import { invalid, quoteValue } from '../../../shared/base/errors.ts';
import { cellWriter, numberValue } from '../../../shared/model/frame/convert.ts';
import { type NumberColumn, numberColumn } from '../../../shared/model/frame/types.ts';
import { DEFAULTS, type Pipeline, type SplitSettings, seedOf, taskOf } from '../pipeline/types.ts';
import type { Plan } from '../plan/plan.ts';
import { type LoadedRows, MAX_CLASSES } from './load.ts';
import { drawPerRow, hashRows, sortByHash, type ValueColumn } from './order.ts';
import { allRows, filterRows, pickNumbers, type RowList } from './rows.ts';
import { stratify } from './split-strata.ts';

export interface Split {
  train: RowList;
  test: RowList;
}

export interface KeyedSplit extends Split {
  /** What each row was placed by: its time, or its random draw. Later keys are held out. */
  keys: Float64Array;
  byTime: boolean;
}

/** Keys that divide the rows at the given shares of their number. Rows with equal keys are never parted. */
function cutsAt(keys: Float64Array, rows: RowList, shares: readonly number[]): number[] {
  const sorted = pickNumbers(keys, rows).sort();
  return shares.map((share) => sorted[Math.round(share * rows.length)] ?? Number.POSITIVE_INFINITY);
}

function timeColumn(column: ValueColumn, plan: Plan): NumberColumn {
  if (column.type !== 'string' && column.type !== 'boolean') return column;
  const cause = `split.time must be a date, a timestamp or a number, and ${plan.time?.text} is of type ${column.type}.`;
  throw invalid('invalid_split', cause);
}

function timeCut({ type }: NumberColumn, at: string | number): number {
  const cell = numberColumn(type === 'integer' ? 'double' : type, 1);
  const problem = cellWriter(cell)(0, at);
  if (problem !== undefined || cell.nulls[0]) throw invalid('invalid_split', `split.at: ${problem ?? 'it is empty'}.`);
  return cell.values[0];
}

function emptySide(side: string, rows: RowList, settings: SplitSettings, time?: NumberColumn): Error {
  if (!time || settings.at === undefined) {
    const cause = `split.test is ${settings.test ?? DEFAULTS.test} and there are ${rows.length} rows`;
    const ties = time || settings.by ? ', of which those with the same time or key stay together' : '';
    return invalid('no_rows', `No rows are left to ${side} on: ${cause}${ties}. {test: 0} trains on all of them.`);
  }
  const times = pickNumbers(time.values, rows).sort();
  const [first, last] = [times[0], times[times.length - 1]].map((value) => numberValue(time.type, value));
  const cause = `split.at is ${quoteValue(settings.at)} and the data runs from ${first} to ${last}`;
  return invalid('no_rows', `No rows are left to ${side} on: ${cause}.`);
}

/** Puts the first row of each class ahead of all others, so that chance leaves no class out of training. */
function trainOnEveryClass(draws: Float64Array, rows: RowList, label: ValueColumn): void {
  const first = new Map<string | number | null, number>();
  for (let at = 0; at < rows.length && first.size <= MAX_CLASSES; at++) {
    const row = rows[at];
    const earliest = first.get(label.values[row]);
    if (earliest === undefined || draws[row] < draws[earliest]) first.set(label.values[row], row);
  }
  for (const row of first.values()) draws[row] -= 1;
}

/** A seeded draw for each of the `rows`, by its group, else by its identity, else by its position. */
function randomKeys(pipeline: Pipeline, { inputs, label, by, identity }: LoadedRows, rows: RowList): Float64Array {
  const seed = seedOf(pipeline);
  if (by.length > 0) return drawPerRow(rows, hashRows(by, inputs.rows), seed, true);
  const hashes = identity
    ? hashRows([identity], inputs.rows)
    : { high: new Uint32Array(inputs.rows), low: allRows(inputs.rows) };
  // The sort is stable, so rows that share an identity take their draws in the order of their values.
  const draws = drawPerRow(identity ? sortByHash(rows.slice(), hashes) : rows, hashes, seed, false);
  const classifies = taskOf(pipeline) === 'classification';
  if (pipeline.split?.stratify) stratify(draws, rows, label, classifies);
  if (classifies) trainOnEveryClass(draws, rows, label);
  return draws;
}

/**
 * Divides the usable rows, and lists each side in an order that follows from the rows' values, so that no sum over a
 * side depends on the order in which files, threads or a GROUP BY delivered the rows.
 */
export function splitRows(pipeline: Pipeline, plan: Plan, loaded: LoadedRows, usable: RowList): KeyedSplit {
  const { split: settings = {} } = pipeline;
  const { inputs, label, weight, by, testFrom } = loaded;
  const time = loaded.time && timeColumn(loaded.time, plan);
  const names = plan.inputs.map((field) => field.name).sort();
  const values = [label, ...names.map((name) => inputs.columns.get(name) as ValueColumn), ...by];
  if (weight) values.push({ type: 'double', values: weight, nulls: new Uint8Array() });
  if (time) values.push(time);
  const rows = sortByHash(usable, hashRows(values, inputs.rows));

  if (testFrom !== undefined) {
    const [train, test] = [filterRows(rows, (row) => row < testFrom), filterRows(rows, (row) => row >= testFrom)];
    if (train.length === 0 || test.length === 0)
      throw invalid('no_rows', `No row of ${train.length === 0 ? 'data.path' : 'split.testData'} can be used.`);
    return { train, test, keys: time?.values ?? randomKeys(pipeline, loaded, train), byTime: time !== undefined };
  }
  const keys = time?.values ?? randomKeys(pipeline, loaded, rows);
  const share = settings.test ?? DEFAULTS.test;
  const cut = time && settings.at !== undefined ? timeCut(time, settings.at) : cutsAt(keys, rows, [1 - share])[0];
  const train = filterRows(rows, (row) => keys[row] < cut);
  const test = filterRows(rows, (row) => keys[row] >= cut);
  if (train.length === 0) throw emptySide('train', rows, settings, time);
  if (test.length === 0 && share > 0) throw emptySide('test', rows, settings, time);
  return { train, test, keys, byTime: time !== undefined };
}

/**
 * Divides the training rows for cross-validation. By time there is one more block than folds, and each fold is tested
 * on one block after training on all earlier ones. Otherwise each block is held out in turn.
 */
export function* foldsOf({ train, keys, byTime }: KeyedSplit, folds: number): Generator<Split> {
  const blocks = byTime ? folds + 1 : folds;
  const shares = Array.from({ length: blocks + 1 }, (_, at) => at / blocks);
  const cuts = cutsAt(keys, train, shares);
  if (new Set(cuts).size < cuts.length) {
    throw invalid(
      'invalid_folds',
      `There are too few training rows, or too many alike in time or key, for ${folds} folds.`,
    );
  }
  for (let block = blocks - folds; block < blocks; block++) {
    const [from, to] = [cuts[block], cuts[block + 1]];
    yield {
      train: filterRows(train, (row) => keys[row] < from || (!byTime && keys[row] >= to)),
      test: filterRows(train, (row) => keys[row] >= from && keys[row] < to),
    };
  }
}
