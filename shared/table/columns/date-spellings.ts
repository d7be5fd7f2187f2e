import {
  EPOCH_MILLIS,
  EPOCH_TEXT,
  EXCEL,
  NAMED_MONTH,
  numericDate,
  OPTIONAL_TIME,
  TIME,
  YEAR_FIRST,
} from '../../model/frame/date-text.ts';
import { type DateOrder, SEPARATORS, type Separator } from '../../model/frame/spelling.ts';
import type { ReadSettings } from '../settings.ts';
import { literal, literalList } from '../sql.ts';
import { matches, trimmed } from './reader.ts';

/** The grammar of shared/model/frame/date-text.ts, as SQL. */

export type DateOrders = Partial<Record<Separator, DateOrder>>;

type Clock = 'utc' | 'local';

const NAMED_FORMATS = ['%b', '%B'].flatMap((month) => [`%d ${month} %y`, `%d ${month} %Y`, `${month} %d %Y`]);

export function hasTime(text: string): string {
  return `regexp_matches(${trimmed(text)}, ${literal(TIME)})`;
}

/** The spellings that DuckDB's own cast reads rightly. It drops a zone's offset, and takes 01-02-03 for the year 1. */
export function isPlainDate(text: string): string {
  return matches(text, '[1-9]\\d{3}-\\d\\d-\\d\\d([ T][0-2]\\d:\\d\\d:\\d\\d(\\.\\d{1,6})?Z?)?');
}

function byPattern(text: string, { dateFormat = [] }: ReadSettings): string {
  const formats = [dateFormat].flat().filter((format) => format !== EXCEL.format);
  if (formats.length === 0) return 'NULL::TIMESTAMP';
  const stamp = `CAST(try_strptime(${trimmed(text)}, ${literalList(formats)}) AS TIMESTAMP)`;
  return `CASE WHEN year(${stamp}) >= 1000 THEN ${stamp} END`;
}

export function byOwnFormat(text: string, settings: ReadSettings): string {
  if (![settings.dateFormat].flat().includes(EXCEL.format)) return byPattern(text, settings);
  const days = `TRY_CAST(replace(${trimmed(text)}, ',', '.') AS DOUBLE)`;
  const seconds = `TRY_CAST(floor((${days} - ${EXCEL.daysTo1970}) * 86400 + 0.5) AS BIGINT)`;
  const serial = `CASE WHEN ${matches(trimmed(text), EXCEL.pattern)} AND ${days} >= ${EXCEL.min} THEN epoch_ms(${seconds} * 1000) END`;
  return `coalesce(${byPattern(text, settings)}, ${serial})`;
}

/** Any number could be Excel's count of days, so only a column that is declared a date is read as one. */
export function looksLikeDate(text: string, settings: ReadSettings): string {
  const usual = matches(trimmed(text), `(?:${YEAR_FIRST}|${NAMED_MONTH})${OPTIONAL_TIME}|${numericDate('-/.')}`);
  return `(${usual} OR (${byPattern(text, settings)}) IS NOT NULL)`;
}

/** A number in JSON is epoch milliseconds, which is how pandas writes times. */
export function fromEpoch(text: string, json: string): string {
  const millis = `TRY_CAST(${text} AS DOUBLE)`;
  return `CASE WHEN abs(${millis}) >= ${EPOCH_MILLIS.min} AND abs(${millis}) < ${EPOCH_MILLIS.max}
    AND (${matches(text, EPOCH_TEXT)} OR json_type(${json}) <> 'VARCHAR') THEN make_timestamp(TRY_CAST(${millis} * 1000 AS BIGINT)) END`;
}

function numericFormats(order: DateOrder, separator: Separator): string[] {
  const patterns = { dmy: ['%d %m %y', '%d %m %Y'], mdy: ['%m %d %y', '%m %d %Y'], ymd: ['%y %m %d'] }[order];
  return patterns.map((pattern) => pattern.replaceAll(' ', separator));
}

/** Time since the written day's midnight, in UTC or on the writer's own clock. */
function timeOfDay(cell: string, clock: Clock): string {
  const part = (group: number): string => `regexp_extract(${cell}, ${literal(TIME)}, ${group})`;
  const formats = ['%H:%M:%S', '%H:%M', '%H:%M:%S.%f', '%I:%M:%S%p', '%I:%M%p', '%I:%M:%S.%f%p'];
  const text = `regexp_replace(translate(${part(1)}, ', ', '.'), '(\\.\\d{6})\\d+', '\\1')`;
  const written = `try_strptime(${text}, ${literalList(formats)}) - TIMESTAMP '1900-01-01'`;
  const hhmm = `coalesce(TRY_CAST(rpad(replace(${part(2)}, ':', ''), 5, '0') AS INTEGER), 0)`;
  const offset = `to_minutes(${hhmm} // 100 * 60 + ${hhmm} % 100)`;
  const time = clock === 'utc' ? `${written} - ${offset}` : written;
  return `CASE WHEN contains(${cell}, ':') THEN ${time} ELSE INTERVAL 0 SECOND END`;
}

/** The text as a timestamp, or null. A separator without an order is not read. */
export function timestampFrom(text: string, orders: DateOrders, settings: ReadSettings, clock: Clock = 'utc'): string {
  const cell = trimmed(text);
  const date = `regexp_replace(${cell}, ${literal(TIME)}, '')`;
  const numeric = SEPARATORS.flatMap((separator) => {
    const order = orders[separator];
    if (!order) return [];
    const formats = literalList(numericFormats(order, separator));
    return `WHEN ${matches(cell, numericDate(separator))} THEN try_strptime(${date}, ${formats})`;
  });
  const day = `CASE ${numeric.join(' ')}
    WHEN ${matches(date, YEAR_FIRST)} THEN try_strptime(translate(${date}, '/.', '--'), '%Y-%m-%d')
    WHEN ${matches(date, NAMED_MONTH)} THEN try_strptime(translate(${date}, '-,', ' '), ${literalList(NAMED_FORMATS)}) END`;
  const usual = `CASE WHEN ${isPlainDate(text)} THEN TRY_CAST(${text} AS TIMESTAMP) ELSE (${day}) + (${timeOfDay(cell, clock)}) END`;
  return settings.dateFormat ? `coalesce(${byOwnFormat(text, settings)}, ${usual})` : usual;
}
