import { DAY, daysOf, HOUR, isDate, MINUTE, SECOND } from '../expressions/calendar.ts';
import { MONTHS, timeReader } from '../expressions/operations/date-format.ts';
import {
  type DateOrder,
  type Proof,
  provenElsewhere,
  SEPARATORS,
  type Separator,
  type Spelling,
  wholeMatch,
} from './spelling.ts';

const CLOCK = '\\d{1,2}:\\d\\d(?::\\d\\d(?:[.,]\\d{1,9})?)?(?: ?[AaPp][Mm])?';
const ZONE = '[Zz]|UTC|utc|GMT|[+-](?:[01]\\d|2[0-3])(?::?[0-5]\\d)?';
/** The end of a date that has a time. Its groups are the clock and the zone. */
export const TIME = `(?:[Tt]|,? +)(${CLOCK}) ?(${ZONE})?$`;
export const OPTIONAL_TIME = `(?:${TIME})?`;

export const YEAR_FIRST = '\\d{4}[-/.]\\d{1,2}[-/.]\\d{1,2}';
const anyCase = (word: string): string => word.replace(/./g, (letter) => `[${letter.toUpperCase()}${letter}]`);
const MONTH_NAME = `(?:${MONTHS.map((name) => anyCase(name.slice(0, 3).toLowerCase())).join('|')})[a-zA-Z]*`;
const YEAR = '(?:\\d{4}|\\d\\d)';
export const NAMED_MONTH = `\\d{1,2}[ -]${MONTH_NAME}[ -]${YEAR}|${MONTH_NAME} \\d{1,2},? \\d{4}`;

/** A date whose order its spelling does not give away, with or without a time; `first` and `second` are patterns. */
export function numericDate(separator: string, first = '\\d{1,2}', second = '\\d{1,2}'): string {
  return `(?:${first})[${separator}](?:${second})[${separator}]${YEAR}${OPTIONAL_TIME}`;
}

/** Epoch milliseconds nearer to 1970 than `min` are far more likely to be seconds; `max` is the year 10000. */
export const EPOCH_MILLIS = { min: 1e10, max: 253_402_300_800_000 };
/** The same in a JSON string, where more digits are more likely to be a date and time run together. */
export const EPOCH_TEXT = '-?[1-9]\\d{10,12}';

/** The `dateFormat` for Excel's count of days, which is right from March 1900, where Excel's extra leap day is past. */
export const EXCEL = { format: 'excel', pattern: '\\d{2,6}([.,]\\d+)?', min: 61, daysTo1970: 25_569 };

const MONTH = '0?[1-9]|1[0-2]';
const LATE_DAY = '1[3-9]|2\\d|3[01]';

/** What a date can show of its order. */
export const ORDER_CLUES = SEPARATORS.flatMap((separator) => [
  { separator, order: 'dmy' as const, pattern: numericDate(separator, LATE_DAY, MONTH) },
  { separator, order: 'mdy' as const, pattern: numericDate(separator, MONTH, LATE_DAY) },
  { separator, order: 'either' as const, pattern: numericDate(separator, MONTH, MONTH) },
]).map((clue, at) => ({ ...clue, bit: 1 << at }));

function shows(seen: number, order: string, separators: readonly Separator[]): boolean {
  return ORDER_CLUES.some((clue) => clue.order === order && separators.includes(clue.separator) && seen & clue.bit);
}

function provenOrders(seen: number, separators: readonly Separator[]): DateOrder[] {
  return (['dmy', 'mdy'] as const).filter((order) => shows(seen, order, separators));
}

/** The order that training gives dates with this separator. Dates with points say nothing of the others. */
function trainedOrder({ dateOrders = {} }: Spelling, separator: Separator): DateOrder | undefined {
  return dateOrders[separator] ?? (separator === '.' ? undefined : (dateOrders['/'] ?? dateOrders['-']));
}

/** What a column's dates prove to the other columns. */
export function orderProofs(seen: number, spelling: Spelling): Proof<DateOrder>[] {
  return SEPARATORS.flatMap((separator) =>
    provenOrders(seen, [separator]).map((found) => ({ found, trained: trainedOrder(spelling, separator) })),
  );
}

/**
 * There is no `order` if no date needs one. It is `borrowed` if other dates decided it for some that could be read either
 * way, and training did not have the same.
 */
export type OrderChoice = { order?: DateOrder; borrowed?: boolean } | { open: 'either' | 'both' };

/** The order of a column's dates with one separator: from those, the rest of the column, other columns, or training. */
export function chooseOrder(
  seen: number,
  separator: Separator,
  elsewhere: readonly Proof<DateOrder>[],
  spelling: Spelling,
): OrderChoice {
  const own = provenOrders(seen, [separator]);
  if (own.length === 2) return { open: 'both' };
  if (!shows(seen, 'either', [separator])) return { order: own[0] };
  const trained = trainedOrder(spelling, separator);
  if (own.length === 1) return { order: own[0], borrowed: trained !== undefined && trained !== own[0] };
  // No country writes the month first with points.
  if (separator === '.') return { order: trained ?? 'dmy' };
  const inColumn = provenOrders(seen, SEPARATORS);
  const order = inColumn.length === 1 ? inColumn[0] : inColumn.length === 0 && provenElsewhere(elsewhere, trained);
  if (order) return { order, borrowed: order !== trained };
  return trained ? { order: trained } : { open: 'either' };
}

export const UTC_DAY = 'was read as its day in UTC, which is not the day written; a model trained anew takes that one';

const CLUE_PATTERNS = ORDER_CLUES.map(({ pattern, bit }) => ({ pattern: wholeMatch(pattern), bit }));

export function orderClues(text: string): number {
  return CLUE_PATTERNS.find(({ pattern }) => pattern.test(text))?.bit ?? 0;
}

const ENDS_IN_TIME = new RegExp(TIME);
const [IS_YEAR_FIRST, IS_NAMED, IS_NUMERIC] = [YEAR_FIRST, NAMED_MONTH, numericDate('-/.')].map(wholeMatch);

/** The separator of a date that needs an order to be read. */
export function separatorOf(text: string): Separator | undefined {
  return IS_NUMERIC.test(text) ? SEPARATORS.find((separator) => separator === /\D/.exec(text)?.[0]) : undefined;
}

function monthNumber(text: string): number {
  if (text[0] <= '9') return Number(text);
  const spellings = (name: string): string[] => [name.toLowerCase(), name.slice(0, 3).toLowerCase()];
  return MONTHS.findIndex((name) => spellings(name).includes(text.toLowerCase())) + 1;
}

function dayOf(date: string, numericOrder?: DateOrder): number {
  let order = numericOrder;
  if (IS_YEAR_FIRST.test(date)) order = 'ymd';
  else if (IS_NAMED.test(date)) order = date[0] <= '9' ? 'dmy' : 'mdy';
  else if (!/^\d+(\D)\d+\1\d+$/.test(date)) return Number.NaN;
  if (!order) return Number.NaN;
  const parts = date.split(/[-/., ]+/);
  const [y, m, d] = [...'ymd'].map((part) => parts[order.indexOf(part)]);
  const year = y.length > 2 ? Number(y) : Number(y) + (Number(y) < 69 ? 2000 : 1900);
  const [month, day] = [monthNumber(m), Number(d)];
  return d.length <= 2 && isDate(year, month, day) ? daysOf(year, month, day) : Number.NaN;
}

function timeOfDay(clock: string): number {
  const [hours, minutes, seconds = '0', fraction = ''] = clock.match(/\d+/g) as string[];
  const half = /[ap]/i.exec(clock)?.[0].toLowerCase();
  const [hour, minute, second] = [hours, minutes, seconds].map(Number);
  if (minute > 59 || second > 59 || (half ? hour < 1 || hour > 12 : hour > 23)) return Number.NaN;
  const sinceMidnight = half ? (hour % 12) + (half === 'p' ? 12 : 0) : hour;
  return sinceMidnight * HOUR + minute * MINUTE + second * SECOND + Number(fraction.padEnd(6, '0').slice(0, 6));
}

function offsetOf(zone = ''): number {
  const digits = zone.replace(/\D/g, '').padEnd(4, '0');
  return (Number(digits.slice(0, 2)) * HOUR + Number(digits.slice(2)) * MINUTE) * (zone[0] === '-' ? -1 : 1);
}

/** Microseconds since 1970 on the writer's clock, NaN if it is no time; and how far that clock is ahead of UTC. */
export interface WrittenTime {
  local: number;
  offset: number;
}

/** Reads the usual spellings. `order` is for text that has a `separatorOf`. */
export function parseTime(text: string, order?: DateOrder): WrittenTime {
  const time = ENDS_IN_TIME.exec(text);
  if (!time) return { local: dayOf(text, order) * DAY, offset: 0 };
  // ISO 8601 lets a day end at 24:00:00.
  const clock = /^\d{4}-\d\d-\d\d[ T]24:00:00(\.0{1,6})?Z?$/.test(text) ? DAY : timeOfDay(time[1]);
  return { local: dayOf(text.slice(0, time.index), order) * DAY + clock, offset: offsetOf(time[2]) };
}

const IS_SERIAL = wholeMatch(EXCEL.pattern);

function fromSerial(text: string): WrittenTime | undefined {
  const days = IS_SERIAL.test(text) ? Number(text.replace(',', '.')) : 0;
  return days < EXCEL.min ? undefined : { local: Math.round((days - EXCEL.daysTo1970) * 86_400) * SECOND, offset: 0 };
}

/** Reads text in one `dateFormat`. Throws if that has a code which only DuckDB knows. */
export function formatReader(format: string): (text: string) => WrittenTime | undefined {
  if (format === EXCEL.format) return fromSerial;
  const zoned = format.endsWith('%z');
  const read = timeReader(zoned ? format.slice(0, -2).trimEnd() : format);
  const out = new Float64Array(1);
  return (text) => {
    const zone = zoned ? /(Z|[+-]\d\d(:?\d\d)?)$/.exec(text) : undefined;
    if (zone === null || read(out, 0, [text.slice(0, zone?.index)]) !== undefined) return undefined;
    return out[0] < daysOf(1000, 1, 1) * DAY ? undefined : { local: out[0], offset: offsetOf(zone?.[0]) };
  };
}
