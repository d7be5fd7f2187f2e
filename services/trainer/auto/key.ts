import { PREDICTION_FIELDS } from '../../../shared/model/pipeline/predictions.ts';
import { isNearlyUnique, UNIQUE_KEY_SHARE } from './identifiers.ts';
import { namesKey, namesRowLabels } from './names.ts';
import { type ColumnSummary, shareOf } from './summary.ts';
import type { Survey } from './survey.ts';

/** Callers may send such digits as a JSON number, and a model refuses one that it cannot echo exactly. */
const isLongNumber = (text: string): boolean => /^-?\d+$/.test(text) && !Number.isSafeInteger(Number(text));

/** The left-out column that best tells rows apart. Kept beside predictions, it lets true results be joined to them. */
export function chooseKey({ columns, table }: Survey, used: readonly ColumnSummary[]): string | undefined {
  const names = columns
    .filter((column) => !used.includes(column) && isNearlyUnique(column, UNIQUE_KEY_SHARE))
    .filter(({ name, type }) => (type === 'string' || type === 'integer') && !table.spellings[name]?.strayText)
    .filter((column) => shareOf(column, isLongNumber) === 0)
    .map(({ name }) => name)
    .filter((name) => table.fields.some((field) => field.name === name))
    .filter((name) => !namesRowLabels(name, table.available) && !PREDICTION_FIELDS.includes(name));
  return names.find(namesKey) ?? names[0];
}
