import { DAY, daysOf, isDate } from '../expressions/calendar.ts';

const ISO =
  /^(\d{4})-(\d\d?)-(\d\d?)(?:[T ](\d\d?):(\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)?(?: ?(?:Z|UTC|([+-])(\d\d)(?::?(\d\d))?))?)?$/i;

/**
 * Microseconds since 1970 for ISO 8601 text, or NaN. A space may stand for the `T`. Text with an offset is converted to
 * UTC, and text without one is taken as it stands. Digits past the microsecond are dropped.
 */
export function parseTimestamp(text: string): number {
  const match = ISO.exec(text);
  if (!match) return Number.NaN;
  const [hour, minute, second] = [Number(match[4] ?? 0), Number(match[5] ?? 0), Number(match[6] ?? 0)];
  const [offsetHours, offsetMinutes] = [Number(match[9] ?? 0), Number(match[10] ?? 0)];
  if (hour > 23 || minute > 59 || second > 59 || offsetHours > 23 || offsetMinutes > 59) return Number.NaN;
  const offset = (offsetHours * 60 + offsetMinutes) * (match[8] === '-' ? -60 : 60);
  const [year, month, day] = [Number(match[1]), Number(match[2]), Number(match[3])];
  if (!isDate(year, month, day)) return Number.NaN;
  const micros = match[7] === undefined ? 0 : Number(match[7].padEnd(6, '0').slice(0, 6));
  return (daysOf(year, month, day) * 86_400 + hour * 3600 + minute * 60 + second - offset) * 1e6 + micros;
}

/** Days since 1970 for ISO 8601 text, or NaN. A time of day is dropped. */
export function parseDate(text: string): number {
  return Math.floor(parseTimestamp(text) / DAY);
}

/** `2016-01-06T12:09:13`, with a fraction only where there is one. */
export function formatTimestamp(micros: number): string {
  const fraction = ((micros % 1e6) + 1e6) % 1e6;
  const whole = new Date((micros - fraction) / 1000).toISOString().slice(0, -5);
  return fraction === 0 ? whole : `${whole}.${String(fraction).padStart(6, '0').replace(/0+$/, '')}`;
}

export function formatDate(days: number): string {
  return new Date(days * 86_400_000).toISOString().slice(0, -14);
}
