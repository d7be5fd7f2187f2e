import type { Limit, Outcome } from './operation.ts';

export const SECOND = 1e6;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** A timestamp taken apart, in the proleptic Gregorian calendar. Every field is a small integer. */
export class Moment {
  /** Since 1970-01-01. */
  days = 0;
  year = 1970;
  month = 1;
  day = 1;
  secondOfDay = 0;
  microsecond = 0;

  /** Takes on the value of one row, so that a single instance serves every row. */
  read(timestamps: Float64Array, row: number): this {
    let days = Math.floor(timestamps[row] / DAY);
    if (days * DAY > timestamps[row]) days--;
    const time = timestamps[row] - days * DAY;
    this.secondOfDay = (time / SECOND) | 0;
    this.microsecond = (time - this.secondOfDay * SECOND) | 0;
    return this.moveTo(days | 0);
  }

  /** Changes the date and keeps the time of day. */
  moveTo(days: number): this {
    let year = (1970 + Math.floor(days / 365.2425)) | 0;
    if (daysOf(year, 1, 1) > days) year--;
    else if (daysOf(year + 1, 1, 1) <= days) year++;
    let month = ((days - daysOf(year, 1, 1)) >> 5) + 1;
    if (month < 12 && daysOf(year, month + 1, 1) <= days) month++;
    this.days = days;
    this.year = year;
    this.month = month;
    this.day = days - daysOf(year, month, 1) + 1;
    return this;
  }
}

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const DAYS_BEFORE_1970 = 719_162;

const isLeap = (year: number) => year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);

/** Days since 1970-01-01. */
export function daysOf(year: number, month: number, day: number): number {
  const past = year - 1;
  const leapDays = Math.floor(past / 4) - Math.floor(past / 100) + Math.floor(past / 400);
  const inYear = DAYS_BEFORE_MONTH[month - 1] + (month > 2 && isLeap(year) ? 1 : 0) + day - 1;
  return (past * 365 + leapDays + inYear - DAYS_BEFORE_1970) | 0;
}

export function monthLength(year: number, month: number): number {
  return DAYS_BEFORE_MONTH[month] - DAYS_BEFORE_MONTH[month - 1] + (month === 2 && isLeap(year) ? 1 : 0);
}

export function isDate(year: number, month: number, day: number): boolean {
  return month >= 1 && month <= 12 && day >= 1 && day <= monthLength(year, month);
}

/** Sunday is 0. */
export function weekdayOf(days: number): number {
  return ((days % 7) + 11) % 7;
}

export function mondayOf(days: number): number {
  return days - ((weekdayOf(days) + 6) % 7);
}

/** A week belongs to the year that holds its Thursday. */
export function isoYearOf({ days, year }: Moment): number {
  const thursday = mondayOf(days) + 3;
  return thursday < daysOf(year, 1, 1) ? year - 1 : thursday < daysOf(year + 1, 1, 1) ? year : year + 1;
}

export function isoWeekOf(moment: Moment): number {
  return (mondayOf(moment.days) - mondayOf(daysOf(isoYearOf(moment), 1, 4))) / 7 + 1;
}

export function dayOfYear({ days, year }: Moment): number {
  return days - daysOf(year, 1, 1) + 1;
}

const FIRST_DAY = daysOf(1, 1, 1);
const END_DAY = daysOf(10_000, 1, 1);
export const OUTSIDE_CALENDAR: Limit = { limit: 'the date is outside the years 1 to 9999' };
const INEXACT_TIME: Limit = { limit: 'fractions of a second are exact only from the year 1685 to 2254' };

export function putDate(out: Float64Array, row: number, days: number): Outcome {
  out[row] = days;
  return days >= FIRST_DAY && days < END_DAY ? undefined : OUTSIDE_CALENDAR;
}

/** Writes the sum of two counts of microseconds, unless a double would round it. */
export function putTimestamp(out: Float64Array, row: number, base: number, offset: number): Outcome {
  const sum = base + offset + 0;
  out[row] = sum;
  if (!(sum >= FIRST_DAY * DAY && sum < END_DAY * DAY)) return OUTSIDE_CALENDAR;
  return sum - base === offset && sum - offset === base ? undefined : INEXACT_TIME;
}
