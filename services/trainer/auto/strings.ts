import { parseNumber, splitAmount } from '../../../shared/model/frame/number-text.ts';
import { figure, percent } from '../../../shared/report/format.ts';
import { identifier } from '../../../shared/table/index.ts';
import { vocabularyOf } from '../features/words.ts';
import { type Choice, type Derived, leftOut } from './choice.ts';
import { isNearlyUnique } from './identifiers.ts';
import { namesCode, namesKey, namesPlace, namesSerial } from './names.ts';
import { type ColumnSummary, shareOf } from './summary.ts';

/** Up to this many values are plain categories, whatever they look like. */
const FEW_VALUES = 12;
/** Past this many, a category's words or parts may say more than the whole does. */
const MANY_VALUES = 50;
/** With more different words than this among them, numbers are codes and not amounts with stray text. */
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

function texts({ counts }: ColumnSummary): string[] {
  return [...counts.keys()] as string[];
}

/** Whether a column of text is amounts with a few spellings of "no value" among them, such as "<LOD". */
export function holdsAmounts(column: ColumnSummary): boolean {
  if (namesCode(column.name) || shareOf(column, looksLikeNumber) <= 0.5) return false;
  const numbers = texts(column).filter(looksLikeNumber);
  if (numbers.length <= FEW_VALUES || column.counts.size - numbers.length > MAX_STRAY_SPELLINGS) return false;
  // Digits that a number would lose make it a code.
  return !numbers.some((text) => /^(0\d+|\d{16,})$/.test(text));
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
  const whole = texts(column).some((text) => /m$/i.test(text))
    ? `CASE WHEN ${name} ILIKE '%pm' THEN ${hours} % 12 + 12 WHEN ${name} ILIKE '%am' THEN ${hours} % 12 ELSE ${hours} END`
    : hours;
  const sql = `${whole} + ${field(2)} / 60 + coalesce(${field(3)}, 0) / 3600`;
  return { kinds: [], derived: [{ suffix: 'hours', sql, kind: 'numeric' }], reason: 'a time, used as a number' };
}

function lettersOf(name: string): Derived {
  const sql = `upper(regexp_replace(${identifier(name)}, '[^\\pL]+', '', 'g'))`;
  return { suffix: 'letters', sql, kind: 'categorical' };
}

/** Such as "1,248 cc". The unit is a feature too where it varies, since 2 kg and 2 g are not alike. */
function measures(column: ColumnSummary): Choice | undefined {
  if (shareOf(column, (text) => MEASURE.test(text)) < MOSTLY) return undefined;
  const units = new Set(texts(column).flatMap((text) => MEASURE.exec(text)?.[1] ?? []));
  if (units.size > MAX_UNITS) return undefined;
  const decimalComma = texts(column).some((text) => /,(\d{1,2}|\d{4,})(?!\d)/.test(text));
  const digits = `regexp_extract(${identifier(column.name)}, '-?[0-9][0-9.,]*')`;
  const plain = decimalComma ? `replace(replace(${digits}, '.', ''), ',', '.')` : `replace(${digits}, ',', '')`;
  const derived: Derived[] = [{ suffix: 'number', sql: `TRY_CAST(${plain} AS DOUBLE)`, kind: 'numeric' }];
  if (units.size > 1) derived.push(lettersOf(column.name));
  return { kinds: [], derived, reason: `a number with a unit (${[...units].join(', ')})` };
}

/** The letters and the last number of a code such as "C85" or "PC 17599", where each says something. */
function codeParts(column: ColumnSummary): Derived[] {
  if (shareOf(column, (text) => /\d/.test(text) && text.length <= 20) < MOSTLY) return [];
  const last = `regexp_extract(${identifier(column.name)}, '([0-9]+)[^0-9]*$', 1)`;
  const number: Derived = { suffix: 'number', sql: `TRY_CAST(${last} AS DOUBLE)`, kind: 'numeric' };
  const letters = new Set(texts(column).map((text) => text.replace(/\P{L}+/gu, '').toUpperCase()));
  return letters.size > 1 && letters.size <= column.counts.size / 4 ? [lettersOf(column.name), number] : [number];
}

/** Phrases, and paths such as URLs, whose words recur. */
function hasWords(column: ColumnSummary): boolean {
  if (shareOf(column, (text) => /\p{L}{2}.*[\s|,;]|[\s|,;].*\p{L}{2}|\/.*\p{L}{3}.*\//u.test(text)) < 0.5) return false;
  return vocabularyOf(column.cells as (string | null)[]).some((word) => /\p{L}/u.test(word));
}

function freeText(column: ColumnSummary, alsoCategory: boolean): Choice {
  const derived: Derived[] = [{ suffix: 'length', sql: `length(${identifier(column.name)})`, kind: 'numeric' }];
  if (!alsoCategory) return { kinds: ['text'], derived, reason: 'free text, used by its words and its length' };
  return { kinds: ['categorical', 'text'], reason: `${figure(column.distinct)} categories, also used by their words` };
}

function manyValues(column: ColumnSummary): Choice {
  const { name, distinct, present } = column;
  if (isNearlyUnique(column)) {
    const parts = namesPlace(name) ? codeParts(column) : [];
    if (parts.length > 0) return { kinds: [], derived: parts, reason: 'codes of places, used by their number' };
    if (!namesKey(name) && !namesSerial(name) && hasWords(column)) return freeText(column, false);
    return leftOut(`an identifier (${figure(distinct)} different values in ${figure(present)} rows)`);
  }
  if (distinct <= MANY_VALUES) return { kinds: ['categorical'] };
  const derived = codeParts(column);
  if (derived.length === 0) {
    return hasWords(column) ? freeText(column, distinct < present * 0.8) : { kinds: ['categorical'] };
  }
  const parts = derived.map(({ suffix }) => suffix).join(' and ');
  return { kinds: ['categorical'], derived, reason: `${figure(distinct)} codes, used whole and by their ${parts}` };
}

/** Tells numbers that were read as text, categories, codes, free text and identifiers apart. */
export function chooseForStrings(column: ColumnSummary): Choice {
  const { name, distinct, rows } = column;
  if (namesKey(name) && distinct === rows && rows > 2) return leftOut('an identifier (every row has its own value)');
  const number = distinct > FEW_VALUES && (numbersWithText(column) ?? clockTimes(column) ?? measures(column));
  if (number) return number;
  const choice = manyValues(column);
  const mixed = shareOf(column, (text) => /^[-+]?[\d.,]+$/.test(text));
  return mixed > 0.4 && mixed < 1 ? { ...choice, type: 'string' } : choice;
}
