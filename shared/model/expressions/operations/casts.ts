import { quoteValue } from '../../../base/errors.ts';
import { type ExactType, exactType, powerOfTen, roundAway, roundDigits, roundEven, shortestFloat } from '../exact.ts';
import {
  define,
  defineWithOption,
  type Limit,
  type Operation,
  type Outcome,
  put,
  putFlag,
  putInteger,
  putText,
} from '../operation.ts';
import { trimWith } from './text.ts';

const DECIMAL_TEXT = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;
const SPECIAL_TEXT = /^([+-]?)(?:(nan)|inf|infinity)$/i;
/** Spellings that DuckDB reads by rules of its own: hexadecimal, binary, `1_000`, a bare sign or exponent mark. */
const RARE_TEXT = /^[+-]?(?:0[xb][\da-f_]+|nan\(\w*\)|(?=.*_)[\d_.e+-]+|[\d.]+e[+-]?(?:\d+\.\d*)?|\.?)$/i;
const BOOLEAN_TEXT = new Map([
  ...['true', 't', 'yes', 'y', '1'].map((text) => [text, 1] as const),
  ...['false', 'f', 'no', 'n', '0'].map((text) => [text, 0] as const),
]);

export function unreadable(text: string, type: string): string {
  return `${quoteValue(text)} cannot be read as ${type}`;
}

/** For text that the engine being matched may well accept: the row fails, since null could be the wrong answer. */
export function unsupportedSpelling(text: string, type: string): Limit {
  return { limit: `${quoteValue(text)} is not a supported way to write ${type}` };
}

export function stripSpace(text: string): string {
  return trimWith(text, ' \t\n\v\f\r', 'both');
}

function notANumber(text: string, type: string): Outcome {
  const rare = text !== '' && text.length < 100 && RARE_TEXT.test(text);
  return rare ? unsupportedSpelling(text, type) : unreadable(text, type);
}

export function putExact(out: Float64Array, row: number, value: number, type: ExactType): Outcome {
  return value >= type.least && value <= type.most
    ? putInteger(out, row, value)
    : `the value is out of range for ${type.name}`;
}

function readExact(out: Float64Array, row: number, given: string, type: ExactType): Outcome {
  const text = stripSpace(given);
  const match = DECIMAL_TEXT.exec(text);
  if (!match) return notANumber(text, type.name);
  if (match[4] && type.width) return unsupportedSpelling(text, type.name);
  const size = roundDigits(match[2], match[3] ?? '', Number(match[4] ?? 0) + type.scale);
  return putExact(out, row, match[1] === '-' ? -size : size, type);
}

function readDouble(out: Float64Array, row: number, given: string, type: string): Outcome {
  const text = stripSpace(given);
  if (DECIMAL_TEXT.test(text)) return put(out, row, Number(text));
  const special = SPECIAL_TEXT.exec(text);
  if (!special) return notANumber(text, type);
  return put(out, row, special[2] ? Number.NaN : special[1] === '-' ? -Infinity : Infinity);
}

function doubleText(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'nan' : value < 0 ? '-inf' : 'inf';
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const size = Math.abs(value);
  if (size < 1e-4 || size >= 1e16) return value.toExponential().replace(/e([+-])(\d)$/, 'e$10$2');
  return Number.isInteger(value) ? `${value}.0` : String(value);
}

function exactText(value: number, { scale, width }: ExactType): string {
  if (scale === 0) return String(value);
  const digits = String(Math.abs(value)).padStart(width === scale ? scale : scale + 1, '0');
  return `${value < 0 ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** DuckDB converts the whole part and the fraction apart when float32 cannot hold all the digits. */
function exactToFloat(value: number, unit: number): number {
  const { fround } = Math;
  if (unit === 1 || Math.abs(value) <= 2 ** 24) return fround(fround(value) / fround(unit));
  return fround(fround(Math.trunc(value / unit)) + fround(fround(value % unit) / fround(unit)));
}

/** The option of a cast to or from `integer` names the exact SQL type that the number stands for. */
export const CASTS: Operation[] = [
  ...(['double', 'float'] as const).map((from) =>
    defineWithOption('cast', [from], 'integer', (option) => {
      const type = exactType(option);
      const unit = powerOfTen(type.scale);
      if (type.width === undefined) return (out, i, a) => putExact(out, i, roundEven(a[i]), type);
      if (from === 'float') return (out, i, a) => putExact(out, i, Math.fround(roundAway(a[i] * unit)), type);
      return (out, i, a) => putExact(out, i, roundAway(a[i] * unit), type);
    }),
  ),
  defineWithOption('cast', ['string'], 'integer', (option) => {
    const type = exactType(option);
    return (out, i, a) => readExact(out, i, a[i], type);
  }),
  defineWithOption('cast', ['integer'], 'double', (option) => {
    const unit = powerOfTen(exactType(option).scale);
    return (out, i, a) => put(out, i, a[i] / unit);
  }),
  defineWithOption('cast', ['integer'], 'float', (option) => {
    const unit = powerOfTen(exactType(option).scale);
    return (out, i, a) => put(out, i, exactToFloat(a[i], unit));
  }),
  defineWithOption('cast', ['integer'], 'string', (option) => {
    const type = exactType(option);
    return (out, i, a) => putText(out, i, exactText(a[i], type));
  }),
  define('cast', ['float'], 'double', (out, i, a) => put(out, i, a[i])),
  define('cast', ['double'], 'float', (out, i, a) => {
    out[i] = Math.fround(a[i]);
    return Number.isFinite(a[i]) && !Number.isFinite(out[i]) ? 'the value is out of range for FLOAT' : undefined;
  }),
  define('cast', ['string'], 'double', (out, i, a) => readDouble(out, i, a[i], 'DOUBLE')),
  define(
    'cast',
    ['string'],
    'float',
    (out, i, a) => readDouble(out, i, a[i], 'FLOAT') ?? put(out, i, Math.fround(out[i])),
  ),
  define('cast', ['double'], 'string', (out, i, a) => putText(out, i, doubleText(a[i]))),
  define('cast', ['float'], 'string', (out, i, a) => putText(out, i, doubleText(a[i] && shortestFloat(a[i])))),
  define('cast', ['boolean'], 'string', (out, i, a) => putText(out, i, a[i] ? 'true' : 'false')),
  define('cast', ['string'], 'boolean', (out, i, a) => {
    const value = BOOLEAN_TEXT.get(a[i].toLowerCase());
    return value === undefined ? unreadable(a[i], 'BOOLEAN') : put(out, i, value);
  }),
  ...(['double', 'float', 'integer'] as const).flatMap((type) => [
    define('cast', ['boolean'], type, (out, i, a) => put(out, i, a[i])),
    define('cast', [type], 'boolean', (out, i, a) => putFlag(out, i, a[i] !== 0)),
  ]),
];
