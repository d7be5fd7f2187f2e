import { invalid, quoteValue } from '../../../base/errors.ts';
import {
  DAY,
  dayOfYear,
  daysOf,
  HOUR,
  isDate,
  isoWeekOf,
  isoYearOf,
  MINUTE,
  Moment,
  mondayOf,
  monthLength,
  OUTSIDE_CALENDAR,
  putDate,
  putTimestamp,
  SECOND,
  weekdayOf,
} from '../calendar.ts';
import { define, defineWithOption, type Operation, put, putInteger } from '../operation.ts';

const TIMESTAMPS = ['timestamp', 'timestamp'] as const;
const SHIFT = ['timestamp', 'integer'] as const;
const first = new Moment();
const second = new Moment();

type Measure = (moment: Moment) => number;

const PARTS: Record<string, Measure> = {
  millennium: ({ year }) => Math.ceil(year / 1000),
  century: ({ year }) => Math.ceil(year / 100),
  decade: ({ year }) => Math.floor(year / 10),
  year: ({ year }) => year,
  isoyear: isoYearOf,
  quarter: ({ month }) => Math.ceil(month / 3),
  month: ({ month }) => month,
  week: isoWeekOf,
  yearweek: (moment) => isoYearOf(moment) * 100 + isoWeekOf(moment),
  day: ({ day }) => day,
  dayofyear: dayOfYear,
  dayofweek: ({ days }) => weekdayOf(days),
  isodow: ({ days }) => weekdayOf(days) || 7,
  hour: ({ secondOfDay }) => Math.floor(secondOfDay / 3600),
  minute: ({ secondOfDay }) => Math.floor(secondOfDay / 60) % 60,
  second: ({ secondOfDay }) => secondOfDay % 60,
  millisecond: ({ secondOfDay, microsecond }) => (secondOfDay % 60) * 1000 + Math.floor(microsecond / 1000),
  microsecond: ({ secondOfDay, microsecond }) => (secondOfDay % 60) * SECOND + microsecond,
};

/** The day on which the unit that holds a moment begins. */
const STARTS: Record<string, Measure> = {
  millennium: ({ year }) => daysOf(year - (year % 1000), 1, 1),
  century: ({ year }) => daysOf(year - (year % 100), 1, 1),
  decade: ({ year }) => daysOf(year - (year % 10), 1, 1),
  year: ({ year }) => daysOf(year, 1, 1),
  isoyear: (moment) => mondayOf(daysOf(isoYearOf(moment), 1, 4)),
  quarter: ({ year, month }) => daysOf(year, month - ((month - 1) % 3), 1),
  month: ({ days, day }) => days - day + 1,
  week: ({ days }) => mondayOf(days),
  day: ({ days }) => days,
};

/** Numbers the calendar's units, so that a difference counts the boundaries crossed. */
const ORDINALS: Record<string, Measure> = {
  millennium: ({ year }) => Math.floor(year / 1000),
  century: ({ year }) => Math.floor(year / 100),
  decade: PARTS.decade,
  year: PARTS.year,
  isoyear: isoYearOf,
  quarter: ({ year, month }) => year * 4 + Math.ceil(month / 3),
  month: ({ year, month }) => year * 12 + month,
  day: STARTS.day,
};

export const CLOCK_UNITS: ReadonlyMap<string, number> = new Map([
  ['hour', HOUR],
  ['minute', MINUTE],
  ['second', SECOND],
  ['millisecond', 1000],
  ['microsecond', 1],
]);

function measureOf(measures: Record<string, Measure>, unit: string): Measure {
  if (Object.hasOwn(measures, unit)) return measures[unit];
  throw invalid('invalid_expression', `The unit ${quoteValue(unit)} is not supported here.`);
}

/** What is left of `value` above a multiple of `unit`; never negative. */
function excess(value: number, unit: number): number {
  const rest = value % unit;
  return rest < 0 ? rest + unit : rest;
}

/** The last day of a short month completes a month that began on a later day. */
function wholeMonths(start: Moment, end: Moment): number {
  const startDay = end.day === monthLength(end.year, end.month) ? Math.min(start.day, end.day) : start.day;
  const lead = end.day - startDay || end.secondOfDay - start.secondOfDay || end.microsecond - start.microsecond;
  return (end.year - start.year) * 12 + end.month - start.month - (lead < 0 ? 1 : 0);
}

export const DATES: Operation[] = [
  define('cast', ['date'], 'timestamp', (out, i, a) => putTimestamp(out, i, a[i] * DAY, 0)),
  define('cast', ['timestamp'], 'date', (out, i, a) => put(out, i, Math.round((a[i] - excess(a[i], DAY)) / DAY))),
  define('time_of_day', ['timestamp'], 'integer', (out, i, a) => putInteger(out, i, excess(a[i], DAY))),
  define('epoch', ['timestamp'], 'double', (out, i, a) => put(out, i, a[i] / SECOND)),
  define('microseconds_between', TIMESTAMPS, 'integer', (out, i, a, b) => putInteger(out, i, b[i] - a[i])),
  define('add_days', ['date', 'integer'], 'date', (out, i, a, b) => putDate(out, i, a[i] + b[i])),
  define('add_days', SHIFT, 'timestamp', (out, i, a, b) => putTimestamp(out, i, a[i], b[i] * DAY)),
  define('add_microseconds', SHIFT, 'timestamp', (out, i, a, b) => putTimestamp(out, i, a[i], b[i])),
  define('add_months', SHIFT, 'timestamp', (out, i, a, b) => {
    const { year, month, day, days } = first.read(a, i);
    const months = year * 12 + month - 1 + b[i];
    if (months < 12 || months >= 120_000) return OUTSIDE_CALENDAR;
    const toYear = (months / 12) | 0;
    const toMonth = ((months | 0) % 12) + 1;
    const moved = daysOf(toYear, toMonth, Math.min(day, monthLength(toYear, toMonth)));
    return putTimestamp(out, i, a[i], (moved - days) * DAY);
  }),
  define('make_date', ['integer', 'integer', 'integer'], 'date', (out, i, a, b, c) => {
    if (!isDate(a[i], b[i], c[i])) return `there is no date ${a[i]}-${b[i]}-${c[i]}`;
    return a[i] < 1 || a[i] > 9999 ? OUTSIDE_CALENDAR : put(out, i, daysOf(a[i], b[i], c[i]));
  }),
  define('make_time', ['integer', 'integer', 'double'], 'integer', (out, i, a, b, c) => {
    const time = a[i] * HOUR + b[i] * MINUTE + Math.trunc(c[i]) * SECOND + Math.round((c[i] % 1) * SECOND);
    const exists = a[i] >= 0 && b[i] >= 0 && b[i] < 60 && c[i] >= 0 && c[i] < 61 && (a[i] < 24 || time === DAY);
    return exists ? put(out, i, time) : `there is no time ${a[i]}:${b[i]}:${c[i]}`;
  }),
  define('last_day', ['timestamp'], 'date', (out, i, a) => {
    const { year, month } = first.read(a, i);
    return put(out, i, daysOf(year, month, monthLength(year, month)));
  }),
  defineWithOption('date_part', ['timestamp'], 'integer', (unit) => {
    const part = measureOf(PARTS, unit);
    return (out, i, a) => put(out, i, part(first.read(a, i)));
  }),
  defineWithOption('date_trunc', ['timestamp'], 'timestamp', (unit) => {
    const span = CLOCK_UNITS.get(unit);
    if (span) return (out, i, a) => putTimestamp(out, i, a[i], -excess(a[i], span));
    const start = measureOf(STARTS, unit);
    return (out, i, a) => putTimestamp(out, i, start(first.read(a, i)) * DAY, 0);
  }),
  defineWithOption('date_diff', TIMESTAMPS, 'integer', (unit) => {
    const span = CLOCK_UNITS.get(unit);
    if (span) {
      return (out, i, a, b) => {
        const gap = b[i] - excess(b[i], span) - (a[i] - excess(a[i], span));
        return putInteger(out, i, Math.round(gap / span));
      };
    }
    const ordinal = measureOf(ORDINALS, unit);
    return (out, i, a, b) => put(out, i, ordinal(second.read(b, i)) - ordinal(first.read(a, i)));
  }),
  define('months_between', TIMESTAMPS, 'integer', (out, i, a, b) => {
    first.read(a, i);
    second.read(b, i);
    return putInteger(out, i, a[i] <= b[i] ? wholeMonths(first, second) : -wholeMonths(second, first));
  }),
];
