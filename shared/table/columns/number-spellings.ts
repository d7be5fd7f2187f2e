import {
  AMOUNT,
  GROUPING,
  INFINITY,
  MARK_CLUES,
  numberPattern,
  twoWayPattern,
  UNIT,
} from '../../model/frame/number-text.ts';
import type { DecimalMark } from '../../model/frame/spelling.ts';
import type { FieldType } from '../../model/frame/types.ts';
import type { ReadSettings } from '../settings.ts';
import { literal, literalList, MAX_INTEGER } from '../sql.ts';
import { isMissing, matches, trimmed } from './reader.ts';

/** The grammar of shared/model/frame/number-text.ts, as SQL. */

const PLAIN_WHOLE = '-?(0|[1-9]\\d{0,14})';
const PLAIN_DECIMAL = '-?\\d{1,30}\\.\\d+';

/** What a cell can show, as bits. */
export const SEEN = {
  ...MARK_CLUES,
  fractionByPoint: 16,
  fractionByComma: 32,
  leadingZero: 64,
  /** Anything that a plain cast would not read rightly. */
  unusual: 128,
  commaBetweenThousands: 256,
  amount: 512,
};

/** A column of text that is to hold numbers. */
export interface NumberCells {
  text: string;
  /** A condition for a cell that JSON or a workbook holds as a fraction. It has a point, whatever the text around it has. */
  isTypedFraction: string;
  /** Whether percentages and money count. */
  amounts: boolean;
}

const either = `${numberPattern('.')}|${numberPattern(',')}`;

export function looksLikeNumber(text: string): string {
  const cell = trimmed(text);
  return `(${matches(cell, `${either}|${INFINITY}`)} AND NOT ${matches(cell, '\\d+(\\.\\d+){3}')})`;
}

export function isAmount(text: string): string {
  return matches(trimmed(text), AMOUNT);
}

/** The unit of an amount, as written; empty if it has none. */
export function unitOf(text: string): string {
  return `regexp_extract(${text}, ${literal(UNIT)}, 1)`;
}

/** An amount's number alone. */
export function numberIn(text: string): string {
  return `translate(regexp_replace(${trimmed(text)}, ${literal(UNIT)}, ''), '()', '-')`;
}

export function looksLikeAmount(text: string): string {
  return `CASE WHEN ${isAmount(text)} THEN ${matches(numberIn(text), either)} ELSE false END`;
}

export function isTooLong(text: string): string {
  return `(${matches(text, '[+-]?\\d+')} AND abs(TRY_CAST(${text} AS DOUBLE)) > ${MAX_INTEGER})`;
}

/** Each pattern stands once, since DuckDB compiles every copy, for every column. */
function cluesIn(number: string): string {
  const flag = (condition: string, bit: number): string => `${bit} * (${condition})::INTEGER`;
  const has = (text: string): string => `contains(lower(${number}), '${text}')`;
  const byPoint = `${flag(`${has('.')} OR ${has('e')}`, SEEN.fractionByPoint)} + ${flag(has(','), SEEN.commaBetweenThousands)}`;
  const byComma = flag(`${has(',')} OR ${has('e')}`, SEEN.fractionByComma);
  const byBoth = [
    flag(matches(number, twoWayPattern('.')), SEEN.twoWayPoint),
    flag(matches(number, twoWayPattern(',')), SEEN.twoWayComma),
    flag(matches(number, '0\\d+'), SEEN.leadingZero),
  ];
  const outcomes = [
    0,
    `${SEEN.point} + ${byPoint}`,
    `${SEEN.comma} + ${byComma}`,
    [byPoint, byComma, ...byBoth].join(' + '),
  ];
  const fitting = `${flag(matches(number, numberPattern('.')), 1)} + ${flag(matches(number, numberPattern(',')), 2)}`;
  return `list_extract([${outcomes}], 1 + ${fitting})`;
}

/** The SEEN bits of a cell. Under `expectsCommas`, JSON numbers say nothing of the decimal mark of text. */
export function seenIn(cells: NumberCells, settings: ReadSettings, expectsCommas: boolean): string {
  const { text, isTypedFraction, amounts } = cells;
  const typedFraction = SEEN.fractionByPoint + SEEN.fractionByComma;
  const number = amounts
    ? `CASE WHEN ${isAmount(text)} THEN ${numberIn(text)} ELSE ${trimmed(text)} END`
    : trimmed(text);
  // The lambda names the number, so that the query does not repeat its patterns.
  const clues = `list_transform([${number}], lambda number: ${cluesIn('number')})[1]`;
  return `CASE WHEN ${text} IS NULL OR ${matches(text, PLAIN_WHOLE)} THEN 0
    ${expectsCommas ? `WHEN ${isTypedFraction} THEN ${typedFraction}` : ''}
    WHEN ${matches(text, PLAIN_DECIMAL)} THEN CASE
      WHEN NOT (${text} LIKE '%.___' AND ${matches(text, twoWayPattern('.'))}) THEN ${SEEN.fractionByPoint + SEEN.point}
      WHEN ${isTypedFraction} THEN ${typedFraction} ELSE ${SEEN.fractionByPoint + SEEN.twoWayPoint} END
    WHEN ${isMissing(text, settings)} THEN ${SEEN.unusual}
    ELSE ${SEEN.unusual} + ${amounts ? `${SEEN.amount} * ${isAmount(text)}::INTEGER + ` : ''}${clues} END`;
}

export interface NumberForms {
  mark: DecimalMark;
  /** The units, as written, of the amounts to read. Without it, no amount is. */
  units?: readonly string[];
  booleans?: boolean;
  infinite?: boolean;
}

/** The text as a double, or null. */
export function numberFrom(
  { text, isTypedFraction }: NumberCells,
  { mark, units, booleans, infinite }: NumberForms,
): string {
  const cell = trimmed(text);
  const read = (number: string, exponent = ''): string => {
    const bare = `translate(regexp_replace(${number}, ${literal(GROUPING[mark])}, '', 'g'), '−,', '-.')`;
    const double = `TRY_CAST(${bare}${exponent} AS DOUBLE)`;
    return `CASE WHEN ${matches(number, numberPattern(mark))} AND ${infinite ? 'true' : `isfinite(${double})`} THEN ${double} END`;
  };
  const plain = mark === '.' ? matches(text, `${PLAIN_WHOLE}|${PLAIN_DECIMAL}`) : matches(text, PLAIN_WHOLE);
  const cases = [`WHEN ${plain} THEN TRY_CAST(${text} AS DOUBLE)`];
  if (mark === ',')
    cases.push(`WHEN ${isTypedFraction} AND isfinite(TRY_CAST(${text} AS DOUBLE)) THEN TRY_CAST(${text} AS DOUBLE)`);
  if (booleans) cases.push(`WHEN lower(${cell}) IN ('true', 'false') THEN (lower(${cell}) = 'true')::DOUBLE`);
  if (infinite) cases.push(`WHEN ${matches(cell, INFINITY)} THEN TRY_CAST(ltrim(${cell}, '+') AS DOUBLE)`);
  if (units) {
    const known = `${isAmount(text)} AND list_contains(${literalList(['', ...units])}, ${unitOf(text)})`;
    cases.push(
      `WHEN ${known} THEN ${read(numberIn(text), ` || CASE WHEN contains(${text}, '%') THEN 'e-2' ELSE '' END`)}`,
    );
  }
  return `CASE ${cases.join(' ')} ELSE ${read(cell)} END`;
}

/** Whether a double is one that the type holds without loss. A float is rounded because it was asked to be. */
export function fits(double: string, type: FieldType, infinite = false): string {
  if (type === 'integer') return `(${double} = trunc(${double}) AND abs(${double}) <= ${MAX_INTEGER})`;
  const finite = type === 'float' ? `isfinite(TRY_CAST(${double} AS FLOAT))` : `isfinite(${double})`;
  return infinite ? `(isinf(${double}) OR ${finite})` : finite;
}
