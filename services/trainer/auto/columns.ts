import type { Spelling } from '../../../shared/model/frame/spelling.ts';
import { figure } from '../../../shared/report/format.ts';
import type { Explained } from './association.ts';
import { type Choice, leftOut } from './choice.ts';
import { chooseForDates } from './dates.ts';
import { isDoubtful, numberedIdentifier } from './identifiers.ts';
import { namesCode } from './names.ts';
import { chooseForStrings } from './strings.ts';
import { type ColumnSummary, isWhole } from './summary.ts';

export interface ColumnContext {
  /** All the names in the data. */
  columns: readonly string[];
  /** A linear model cannot find categories in a number by splitting it, as trees can. */
  linear: boolean;
  explained: Explained;
  /** What the reader found: the sign beside the numbers, and whether some values were text. */
  spelling?: Spelling;
  /** Whether `data.columns` can still give the column a type. */
  canDeclare?: boolean;
}

/** No counter explains this much of a label by chance. */
const TELLING = 0.3;

function isAscending({ cells }: ColumnSummary): boolean {
  for (let row = 1; row < cells.length; row++) if ((cells[row] as number) < (cells[row - 1] as number)) return false;
  return true;
}

function chooseForNumbers(column: ColumnSummary, context: ColumnContext): Choice {
  const { columns, linear, explained, spelling = {} } = context;
  const { name, distinct } = column;
  const { unit, strayText } = spelling;
  if (unit !== undefined) {
    return { kinds: ['numeric'], reason: unit === '%' ? 'a percentage (10% is 0.1)' : `an amount of money (${unit})` };
  }
  const identifier = numberedIdentifier(column, columns);
  if (identifier) {
    // In a file that is sorted by its label a true row index predicts it too, so only a shuffled column is trusted.
    const telling = isDoubtful(column, columns) && !isAscending(column) && explained(column) >= TELLING;
    return telling
      ? { kinds: ['numeric'], reason: `like ${identifier}, but kept since it bears on the label` }
      : leftOut(identifier);
  }
  if (distinct <= 2 || !namesCode(name) || !isWhole(column)) return { kinds: ['numeric'] };
  if (strayText) return { kinds: ['categorical'], type: 'string', reason: 'codes, used as categories' };
  if (linear) return { kinds: ['categorical'], reason: `${figure(distinct)} codes, used as categories` };
  // Neighbouring codes are often alike, and a name can mislead, so the trees get the number too.
  return { kinds: ['numeric', 'categorical'], reason: `${figure(distinct)} codes, used as categories and as numbers` };
}

export function chooseForColumn(column: ColumnSummary, context: ColumnContext): Choice {
  const { type, rows, present, distinct } = column;
  if (present === 0) return leftOut('empty in every row');
  if (distinct === 1 && present === rows) return leftOut('the same in every row');
  if (distinct === 1) return { kinds: ['categorical'], reason: 'one value or none, used as a flag' };
  const dates = chooseForDates(column, context.linear, context.canDeclare);
  if (dates) return dates;
  return type === 'string' ? chooseForStrings(column) : chooseForNumbers(column, context);
}
