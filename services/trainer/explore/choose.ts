import { invalid, quoteValue } from '../../../shared/base/errors.ts';
import { didYouMean } from '../../../shared/base/suggest.ts';
import type { Field } from '../../../shared/model/frame/types.ts';
import { type ColumnProfile, isTime } from '../../../shared/report/data-profile.ts';
import { isMeasured, type Sheet, tame } from './columns.ts';
import { correlations, MAX_GROUPS, type Pair } from './pairs.ts';

/** Which pairs of columns to draw. With none of these, the most closely related pairs are chosen. */
export interface PlotRequest {
  /** Each is a numeric column, and the column to group it by. */
  boxes?: [value: string, by: string][];
  scatters?: [y: string, x: string][];
  /** Draws this column against those most related to it. */
  label?: string;
}

const PLOTS_OF_A_KIND = 6;
/** Pairs grow with the square of the columns, so only the first few of each kind are searched. */
const MAX_SEARCHED = 24;
/** A number with no more values than this is more like a category. */
const FEW_VALUES = 12;

export function findColumn<T extends Field>(name: string, columns: readonly T[]): T {
  const found =
    columns.find((column) => column.name === name) ??
    columns.find((column) => column.name.toLowerCase() === name.toLowerCase());
  if (found) return found;
  const hint = didYouMean(
    name,
    columns.map((column) => column.name),
  );
  throw invalid('unknown_column', `There is no column ${quoteValue(name)} among those explored.${hint}`);
}

/** Checks the names and types before any long work is done. */
export function checkRequest({ boxes = [], scatters = [], label }: PlotRequest, fields: readonly Field[]): void {
  for (const name of [...boxes.map(([, by]) => by), ...(label === undefined ? [] : [label])]) findColumn(name, fields);
  for (const field of [...boxes.map(([value]) => value), ...scatters.flat()].map((name) => findColumn(name, fields))) {
    if (isMeasured(field)) continue;
    throw invalid(
      'not_numeric',
      `${quoteValue(field.name)} holds ${field.type} values, so it can group a box plot but not be an axis.`,
    );
  }
}

export const isAmount = ({ summary, distinct = 0, type }: ColumnProfile): boolean =>
  summary !== undefined && distinct > (type === 'integer' ? FEW_VALUES : 2);
const isGrouping = (column: ColumnProfile) =>
  !isAmount(column) && (column.distinct ?? 0) > 1 && (column.distinct ?? 0) <= MAX_GROUPS;

/** For each pair, the share of the value's variance that lies between the groups. */
async function separations(sheet: Sheet, pairs: Pair[]): Promise<number[]> {
  const shares = new Map<Pair, number>();
  for (const by of new Set(pairs.map((pair) => pair[1]))) {
    const own = pairs.filter((pair) => pair[1] === by);
    const sums = own.map(([{ name, summary }]) => {
      const column = tame(sheet.column(name));
      return `count(${column}) * (avg(${column}) - (${summary?.mean ?? 0})) ^ 2`;
    });
    const groups = await sheet.session.all<{ sums: (number | null)[] }>(
      `SELECT [${sums}] AS sums FROM ${sheet.from} GROUP BY ${sheet.column(by.name)}`,
    );
    for (const [at, pair] of own.entries()) {
      const between = groups.reduce((sum, group) => sum + (group.sums[at] ?? 0), 0);
      shares.set(pair, between / ((sheet.rows - pair[0].missing) * (pair[0].summary?.deviation ?? Infinity) ** 2));
    }
  }
  return pairs.map((pair) => shares.get(pair) || 0);
}

/** The strongest pairs, with no column but the label in more than two of them. */
function strongest(pairs: Pair[], strengths: (number | null)[], label?: ColumnProfile): Pair[] {
  const ranked = pairs
    .map((pair, at) => ({ pair, strength: Math.abs(strengths[at] ?? 0) }))
    .sort((a, b) => b.strength - a.strength);
  const chosen: Pair[] = [];
  const isFresh = (column: ColumnProfile) =>
    column === label || chosen.filter((pair) => pair.includes(column)).length < 2;
  for (const { pair } of ranked) if (chosen.length < PLOTS_OF_A_KIND && pair.every(isFresh)) chosen.push(pair);
  return chosen;
}

export async function choosePairs(
  sheet: Sheet,
  columns: ColumnProfile[],
  request: PlotRequest,
): Promise<{ boxes: Pair[]; scatters: Pair[] }> {
  const named = (pairs: [string, string][] = []) =>
    pairs.map(([y, x]): Pair => [findColumn(y, columns), findColumn(x, columns)]);
  const asked = { boxes: named(request.boxes), scatters: named(request.scatters) };
  const label = request.label === undefined ? undefined : findColumn(request.label, columns);
  if (!label && asked.boxes.length + asked.scatters.length > 0) return asked;

  const others = columns.filter((column) => column !== label);
  const amounts = others
    .filter((column) => isAmount(column) && (label || !isTime(column.type)))
    .slice(0, label ? undefined : MAX_SEARCHED);
  const groupings = others.filter(isGrouping).slice(0, MAX_SEARCHED);
  let boxes = amounts.flatMap((value) => groupings.map((by): Pair => [value, by]));
  let scatters = amounts.flatMap((x, at) => amounts.slice(at + 1).map((y): Pair => [y, x]));
  if (label) {
    boxes = isAmount(label) ? groupings.map((by) => [label, by]) : amounts.map((value) => [value, label]);
    scatters = isAmount(label) ? amounts.map((x) => [label, x]) : [];
  }
  return {
    boxes: [...asked.boxes, ...strongest(boxes, await separations(sheet, boxes), label)],
    scatters: [...asked.scatters, ...strongest(scatters, await correlations(sheet, scatters), label)],
  };
}
