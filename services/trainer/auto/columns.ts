import { figure } from '../../../shared/report/format.ts';
import { type Choice, leftOut } from './choice.ts';
import { chooseForDates } from './dates.ts';
import { numberedIdentifier } from './identifiers.ts';
import { namesCode } from './names.ts';
import { chooseForStrings } from './strings.ts';
import { type ColumnSummary, isWhole } from './summary.ts';

export interface ColumnContext {
  /** All the names in the data. */
  columns: readonly string[];
  /** A linear model cannot find categories in a number by splitting it, as trees can. */
  linear: boolean;
  /** What the reader found: the sign beside the numbers, and whether some values were text. */
  spelling?: { unit?: string; strayText?: boolean };
}

function chooseForNumbers(column: ColumnSummary, { columns, linear, spelling = {} }: ColumnContext): Choice {
  const { name, distinct } = column;
  const { unit, strayText } = spelling;
  if (unit !== undefined) {
    return { kinds: ['numeric'], reason: unit === '%' ? 'a percentage (10% is 0.1)' : `an amount of money (${unit})` };
  }
  const identifier = numberedIdentifier(column, columns);
  if (identifier) return leftOut(identifier);
  if (distinct <= 2 || !namesCode(name) || !isWhole(column)) return { kinds: ['numeric'] };
  if (strayText) return { kinds: ['categorical'], type: 'string', reason: 'codes, used as categories' };
  if (linear) return { kinds: ['categorical'], reason: `${figure(distinct)} codes, used as categories` };
  // Neighbouring codes are often alike, and a name can mislead, so the trees get the number too.
  return { kinds: ['numeric', 'categorical'], reason: `${figure(distinct)} codes, used as categories and as numbers` };
}

/** Decides from a column's own values and name. The label plays no part, so the test rows stay unseen. */
export function chooseForColumn(column: ColumnSummary, context: ColumnContext): Choice {
  const { type, rows, present, distinct } = column;
  if (present === 0) return leftOut('empty in every row');
  if (distinct === 1 && present === rows) return leftOut('the same in every row');
  if (distinct === 1) return { kinds: ['categorical'], reason: 'one value or none, used as a flag' };
  const dates = chooseForDates(column, context.linear);
  if (dates) return dates;
  return type === 'string' ? chooseForStrings(column) : chooseForNumbers(column, context);
}
