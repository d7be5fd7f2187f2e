import { namesAmount, namesKey, namesOrder, namesPlace, namesRowLabels, namesSerial } from './names.ts';
import { type ColumnSummary, isWhole, sortedNumbers } from './summary.ts';

/** Files often repeat a few rows, so an identifier need not be quite unique. */
const UNIQUE_SHARE = 0.95;
/** A column that is named like a key needs less. */
export const UNIQUE_KEY_SHARE = 0.75;
/** In fewer rows any column may be unique by chance. */
const MIN_ROWS = 10;
const MIN_NEIGHBOURS = 20;

export function isNearlyUnique(
  { present, distinct }: Pick<ColumnSummary, 'present' | 'distinct'>,
  share = UNIQUE_SHARE,
): boolean {
  return present >= MIN_ROWS && distinct >= present * share;
}

/**
 * Whether the numbers were handed out rather than measured. Among measurements, two rows are equal about half as often
 * as they differ by one, so many neighbours with next to no ties mean a counter, even after shuffling and sampling.
 */
function isCounter(column: ColumnSummary, sorted: Float64Array): boolean {
  let neighbours = 0;
  for (let at = 1; at < sorted.length; at++) if (sorted[at] - sorted[at - 1] === 1) neighbours++;
  let ties = 0;
  for (const count of column.counts.values()) ties += count - 1;
  return neighbours >= MIN_NEIGHBOURS && ties <= neighbours * (1 - UNIQUE_SHARE);
}

function countsRows({ cells }: ColumnSummary): boolean {
  const first = cells[0];
  return (first === 0 || first === 1) && Array.from(cells).every((cell, row) => cell === first + row);
}

/** Whether only its values make a column look like an identifier, so that other evidence may outweigh them. */
export function isDoubtful({ name }: ColumnSummary, columns: readonly string[]): boolean {
  return !namesKey(name) && !namesSerial(name) && !namesRowLabels(name, columns);
}

/** What a column of numbers is, if it only tells rows apart. `columns` are all the names in the data. */
export function numberedIdentifier(
  column: ColumnSummary,
  columns: readonly string[],
): 'a row index' | 'an identifier' | undefined {
  const { name, present, distinct, rows } = column;
  if (!isWhole(column)) return undefined;
  if (namesRowLabels(name, columns)) return 'a row index';
  if (namesKey(name) && (isNearlyUnique(column, UNIQUE_KEY_SHARE) || (distinct === rows && rows > 2)))
    return 'an identifier';
  if (!isNearlyUnique(column) || namesOrder(name) || namesPlace(name)) return undefined;
  if (namesAmount(name) && !namesSerial(name)) return undefined;
  if (countsRows(column)) return 'a row index';
  const sorted = sortedNumbers(column);
  if (isCounter(column, sorted)) return sorted[0] <= present ? 'a row index' : 'an identifier';
  const sameLength = String(sorted[0]).length === String(sorted.at(-1)).length;
  return namesSerial(name) && sameLength ? 'an identifier' : undefined;
}
