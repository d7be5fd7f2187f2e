import { parseDate, parseTimestamp } from '../../frame/time.ts';
import { Moment, putDate, putTimestamp } from '../calendar.ts';
import { exactType, powerOfTen, roundDigits, shortestFloat } from '../exact.ts';
import { define, defineWithOption, type Operation, type Outcome, put, putText } from '../operation.ts';
import { putExact, unreadable, unsupportedSpelling } from './casts.ts';
import { formatter, timeReader } from './date-format.ts';
import { trimWith } from './text.ts';

/** Java's `trim` removes every character up to the space. */
export const JAVA_BLANKS = String.fromCharCode(...Array(33).keys());
const strip = (text: string) => trimWith(text, JAVA_BLANKS, 'both');

function javaText(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const size = Math.abs(value);
  if (size >= 1e-3 && size < 1e7) return Number.isInteger(value) ? `${value}.0` : String(value);
  const [digits, exponent] = value.toExponential().split('e');
  return `${digits.includes('.') ? digits : `${digits}.0`}E${Number(exponent)}`;
}

/** Spark rounds the digits that a double prints as, so 0.285 becomes 0.29 though its binary value is lower. */
function roundPrinted(value: number, places: number): number {
  const scaled = Math.abs(value) * powerOfTen(Math.max(places, 0));
  if (!(scaled < 2 ** 53)) return value;
  const nearHalf = Math.abs((scaled % 1) - 0.5) <= scaled * 1e-15;
  if (places >= 0 && places <= 22 && !nearHalf) return (Math.sign(value) * Math.round(scaled)) / powerOfTen(places) + 0;
  const [digits, exponent] = Math.abs(value).toExponential().split('e');
  const whole = roundDigits(digits[0], digits.slice(2), Number(exponent) + places);
  return whole >= 2 ** 53 ? value : Math.sign(value) * Number(`${whole}e${-places}`) + 0;
}

function integerReader(name: string, pattern: RegExp): Operation {
  return defineWithOption(name, ['string'], 'integer', (option) => {
    const type = exactType(option);
    return (out, i, a) => {
      const match = pattern.exec(strip(a[i]));
      return match ? putExact(out, i, Number(`${match[1]}0${match[2]}`), type) : unreadable(a[i], type.name);
    };
  });
}

function readDouble(out: Float64Array, row: number, given: string): Outcome {
  const text = strip(given);
  const number = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)[df]?$/i.exec(text);
  if (number) return put(out, row, Number(number[1]));
  if (/^[+-]?inf(inity)?$/i.test(text)) return put(out, row, text[0] === '-' ? -Infinity : Infinity);
  if (/^nan$/i.test(text) || /^[+-]NaN$/.test(text)) return put(out, row, Number.NaN);
  return /^[+-]?0x.*p/i.test(text) ? unsupportedSpelling(text, 'DOUBLE') : unreadable(given, 'DOUBLE');
}

/** Spark also takes a bare year or month, zone names and more, so only text that is clearly no date is unreadable. */
function notATime(text: string, type: string): Outcome {
  const plausible = /^(?:[+-]?\d{4,}(?:-|$)|T\d|\d\d?:)/.test(text);
  return plausible ? unsupportedSpelling(text, type) : unreadable(text, type);
}

const moment = new Moment();

/** What Spark SQL does differently from DuckDB, in ways that other operations cannot be combined to give. */
export const SPARK: Operation[] = [
  define('spark_text', ['double'], 'string', (out, i, a) => putText(out, i, javaText(a[i]))),
  define('spark_text', ['float'], 'string', (out, i, a) => putText(out, i, javaText(a[i] && shortestFloat(a[i])))),
  define('spark_round', ['double', 'integer'], 'double', (out, i, a, b) => put(out, i, roundPrinted(a[i], b[i]))),
  define('spark_pow', ['double', 'double'], 'double', (out, i, a, b) => put(out, i, a[i] ** b[i])),
  define('spark_log1p', ['double'], 'double', (out, i, a) => (a[i] <= -1 ? null : put(out, i, Math.log1p(a[i])))),
  define('spark_lower', ['string'], 'string', (out, i, a) => putText(out, i, a[i].toLowerCase())),
  define('spark_upper', ['string'], 'string', (out, i, a) => putText(out, i, a[i].toUpperCase())),
  define('spark_divisor', ['integer'], 'integer', (out, i, a) => (a[i] === 0 ? 'division by zero' : put(out, i, a[i]))),
  // Java's conversion: NaN is zero, and anything too large becomes the nearest end of the range.
  defineWithOption('spark_saturate', ['double'], 'integer', (option) => {
    const type = exactType(option);
    return (out, i, a) => putExact(out, i, Math.min(Math.max(Math.trunc(a[i]) || 0, type.least), type.most), type);
  }),
  integerReader('spark_read_integer', /^([+-]?)(\d+)$/),
  integerReader('spark_read_truncated', /^([+-]?)(?=[\d.])(\d*)(?:\.\d*)?$/),
  define('spark_read', ['string'], 'double', (out, i, a) => readDouble(out, i, a[i])),
  define('spark_read', ['string'], 'date', (out, i, a) => {
    const text = strip(a[i]);
    const days = parseDate(text.split(/[ T]/, 1)[0]);
    return Number.isNaN(days) || text[10] === 't' ? notATime(text, 'DATE') : putDate(out, i, days);
  }),
  define('spark_read', ['string'], 'timestamp', (out, i, a) => {
    const text = strip(a[i]);
    const time = parseTimestamp(text);
    return Number.isNaN(time) || /[a-z]/.test(text) ? notATime(text, 'TIMESTAMP') : putTimestamp(out, i, time, 0);
  }),
  // Spark's versions and settings differ over text that only nearly fits a format, so only an exact fit is taken.
  defineWithOption('spark_read_formatted', ['string'], 'timestamp', (format) => {
    const [read, write] = [timeReader(format), formatter(format)];
    return (out, i, a) => {
      if (read(out, i, a) === undefined && write(moment.read(out, i)) === a[i]) return undefined;
      return /\d/.test(a[i]) ? unsupportedSpelling(a[i], 'a time in this format') : unreadable(a[i], 'TIMESTAMP');
    };
  }),
];
