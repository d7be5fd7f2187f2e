// Numbers that the reader leaves as text.
import { MARK_CLUES, markClues, parseNumber, splitAmount } from '../../../shared/model/frame/number-text.ts';
import { percent } from '../../../shared/report/format.ts';
import { identifier, literal } from '../../../shared/table/index.ts';
import { type Choice, type Derived, formatOf, lettersOf } from './choice.ts';
import { namesAmount, namesCode, namesSerial } from './names.ts';
import { type ColumnSummary, shareOf, textsOf } from './summary.ts';

/** Up to this many values are plain categories, whatever they look like. */
const FEW_VALUES = 12;
/** With more different words than this among them, plain whole numbers are codes, as ticket numbers are. */
const MAX_STRAY_SPELLINGS = 20;
const MAX_UNITS = 5;
const MOSTLY = 0.9;

const MEASURE = /^\p{Sc}?-?(?!0\d)(?<number>\.?\d[\d.,]*) ?(?<unit>\p{L}[\p{L} /.]{0,11})$/u;
const CLOCK = /^\d{1,3}:[0-5]\d(:[0-5]\d(\.\d+)?)?( ?[AP]M)?$/i;

/** Under either decimal mark. */
export function looksLikeNumber(text: string): boolean {
  const amount = splitAmount(text);
  return !(Number.isNaN(parseNumber(amount, '.')) && Number.isNaN(parseNumber(amount, ',')));
}

/** Whether a column of text is amounts with other text among them, such as "<LOD" or "not measured". */
export function holdsAmounts(column: ColumnSummary): boolean {
  const numbers = textsOf(column).filter(looksLikeNumber);
  const others = column.counts.size - numbers.length;
  if (namesCode(column.name) || numbers.length <= Math.max(FEW_VALUES, others)) return false;
  // Digits that a number would lose make it a code.
  if (numbers.some((text) => /^(0\d+|\d{16,})$/.test(text))) return false;
  const plain = numbers.filter((text) => /^\d+$/.test(text)).length;
  return (
    others <= MAX_STRAY_SPELLINGS ||
    plain < numbers.length / 2 ||
    (namesAmount(column.name) && !namesSerial(column.name))
  );
}

function numbersWithText(column: ColumnSummary): Choice | undefined {
  if (!holdsAmounts(column)) return undefined;
  const stray = 1 - shareOf(column, looksLikeNumber);
  const rest = stray > 0 ? `, missing where it is other text (${percent(stray)} of its values)` : '';
  return { kinds: ['numeric'], type: 'double', reason: `a number${rest}` };
}

function clockTimes(column: ColumnSummary): Choice | undefined {
  if (shareOf(column, (text) => CLOCK.test(text)) < MOSTLY) return undefined;
  const name = identifier(column.name);
  const hours = `TRY_CAST(split_part(${name}, ':', 1) AS DOUBLE)`;
  const field = (at: number): string => `TRY_CAST(left(split_part(${name}, ':', ${at}), 2) AS DOUBLE)`;
  const whole = `CASE WHEN ${name} ILIKE '%pm' THEN ${hours} % 12 + 12 WHEN ${name} ILIKE '%am' THEN ${hours} % 12 ELSE ${hours} END`;
  const sql = `${whole} + ${field(2)} / 60 + coalesce(${field(3)}, 0) / 3600`;
  const format = formatOf(column.name, `regexp_matches(${name}, ${literal(CLOCK.source)}, 'i')`, 'a time');
  return {
    kinds: [],
    derived: [{ suffix: 'hours', sql, kind: 'numeric' }, format],
    reason: 'a time, used as a number',
  };
}

/** The decimal mark that most of the numbers prove, and the mark that is left for thousands. */
function marksOf(numbers: string[]): [decimal: string, thousands: string] {
  const proving = (clue: number): number => numbers.filter((number) => markClues(number) === clue).length;
  return proving(MARK_CLUES.comma) > proving(MARK_CLUES.point) ? [',', '.'] : ['.', ','];
}

/**
 * Such as "1,248 cc". The unit is a category too, and so is any value whose number cannot be read, so that the scorer
 * warns of one that training never saw.
 */
function measures(column: ColumnSummary): Choice | undefined {
  if (shareOf(column, (text) => MEASURE.test(text)) < MOSTLY) return undefined;
  const parts = textsOf(column)
    .map((text) => MEASURE.exec(text)?.groups)
    .filter((groups) => groups !== undefined);
  const units = new Set(parts.map(({ unit }) => unit));
  if (units.size > MAX_UNITS) return undefined;
  const [decimal, thousands] = marksOf(parts.map(({ number }) => number));
  const name = identifier(column.name);
  const pattern = `^[^0-9.,-]*(-?(([0-9]+|[1-9][0-9]{0,2}([${thousands}][0-9]{3})+)([${decimal}][0-9]+)?|[${decimal}][0-9]+)) ?\\pL[^0-9]*$`;
  const digits = `replace(regexp_extract(${name}, ${literal(pattern)}, 1), '${thousands}', '')`;
  const number = `TRY_CAST(${decimal === ',' ? `replace(${digits}, ',', '.')` : digits} AS DOUBLE)`;
  const unit = `CASE WHEN ${number} IS NULL THEN ${name} ELSE ${lettersOf(column.name).sql} END`;
  const derived: Derived[] = [
    { suffix: 'number', sql: number, kind: 'numeric' },
    { suffix: 'unit', sql: unit, kind: 'categorical' },
  ];
  return { kinds: [], derived, reason: `a number with a unit (${[...units].join(', ')})` };
}

/** Undefined unless the text holds amounts, times of day or measures. */
export function chooseForNumberText(column: ColumnSummary): Choice | undefined {
  if (column.distinct <= FEW_VALUES) return undefined;
  return numbersWithText(column) ?? clockTimes(column) ?? measures(column);
}
