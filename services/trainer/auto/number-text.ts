// Numbers that the reader leaves as text.
import { parseNumber, splitAmount } from '../../../shared/model/frame/number-text.ts';
import { percent } from '../../../shared/report/format.ts';
import { identifier } from '../../../shared/table/index.ts';
import { type Choice, type Derived, lettersOf } from './choice.ts';
import { namesAmount, namesCode, namesSerial } from './names.ts';
import { type ColumnSummary, shareOf, textsOf } from './summary.ts';

/** Up to this many values are plain categories, whatever they look like. */
const FEW_VALUES = 12;
/** With more different words than this among them, plain whole numbers are codes, as ticket numbers are. */
const MAX_STRAY_SPELLINGS = 20;
const MAX_UNITS = 5;
const MOSTLY = 0.9;

const MEASURE = /^\p{Sc}?-?(?!0\d)\d[\d.,]* ?(\p{L}[\p{L} /.]{0,11})$/u;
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
  const whole = textsOf(column).some((text) => /m$/i.test(text))
    ? `CASE WHEN ${name} ILIKE '%pm' THEN ${hours} % 12 + 12 WHEN ${name} ILIKE '%am' THEN ${hours} % 12 ELSE ${hours} END`
    : hours;
  const sql = `${whole} + ${field(2)} / 60 + coalesce(${field(3)}, 0) / 3600`;
  return { kinds: [], derived: [{ suffix: 'hours', sql, kind: 'numeric' }], reason: 'a time, used as a number' };
}

/** Such as "1,248 cc". The unit is a category too, so that the scorer warns of one that training never saw. */
function measures(column: ColumnSummary): Choice | undefined {
  if (shareOf(column, (text) => MEASURE.test(text)) < MOSTLY) return undefined;
  const units = new Set(textsOf(column).flatMap((text) => MEASURE.exec(text)?.[1] ?? []));
  if (units.size > MAX_UNITS) return undefined;
  const decimalComma = textsOf(column).some((text) => /,(\d{1,2}|\d{4,})(?!\d)/.test(text));
  const digits = `regexp_extract(${identifier(column.name)}, '-?[0-9][0-9.,]*')`;
  const plain = decimalComma ? `replace(replace(${digits}, '.', ''), ',', '.')` : `replace(${digits}, ',', '')`;
  const number: Derived = { suffix: 'number', sql: `TRY_CAST(${plain} AS DOUBLE)`, kind: 'numeric' };
  const derived = [number, { ...lettersOf(column.name), suffix: 'unit' }];
  return { kinds: [], derived, reason: `a number with a unit (${[...units].join(', ')})` };
}

/** Undefined unless the text holds amounts, times of day or measures. */
export function chooseForNumberText(column: ColumnSummary): Choice | undefined {
  if (column.distinct <= FEW_VALUES) return undefined;
  return numbersWithText(column) ?? clockTimes(column) ?? measures(column);
}
