export const MICROS_PER_DAY = 86_400_000_000;

const ISO =
  /^(\d{4})-(\d\d?)-(\d\d?)(?:[T ](\d\d?):(\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)?(?: ?(?:Z|UTC|([+-])(\d\d)(?::?(\d\d))?))?)?$/i;

function isLeapYear(year: number): boolean {
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
}

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];

/** Days since 1970, or NaN when there is no such day. */
function dayNumber(year: number, month: number, day: number): number {
  const leap = isLeapYear(year) ? 1 : 0;
  const length = DAYS_BEFORE_MONTH[month] - DAYS_BEFORE_MONTH[month - 1] + (month === 2 ? leap : 0);
  if (!(day >= 1 && day <= length)) return Number.NaN;
  const before = year - 1;
  const leapDays = Math.floor(before / 4) - Math.floor(before / 100) + Math.floor(before / 400) - 477;
  return (year - 1970) * 365 + leapDays + DAYS_BEFORE_MONTH[month - 1] + (month > 2 ? leap : 0) + day - 1;
}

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
  const days = dayNumber(Number(match[1]), Number(match[2]), Number(match[3]));
  const micros = match[7] === undefined ? 0 : Number(match[7].padEnd(6, '0').slice(0, 6));
  return (days * 86_400 + hour * 3600 + minute * 60 + second - offset) * 1e6 + micros;
}

/** Days since 1970 for ISO 8601 text, or NaN. A time of day is dropped. */
export function parseDate(text: string): number {
  return Math.floor(parseTimestamp(text) / MICROS_PER_DAY);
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
