import { quoteValue } from '../../base/errors.ts';
import { DAY } from '../expressions/calendar.ts';
import {
  EPOCH_MILLIS,
  EPOCH_TEXT,
  formatReader,
  parseTime,
  separatorOf,
  UTC_DAY,
  type WrittenTime,
} from './date-text.ts';
import {
  assumedMark,
  INFINITY,
  markClues,
  notInUnit,
  parseNumber,
  splitAmount,
  TWO_WAY,
  UNEXPECTED_PERCENT,
} from './number-text.ts';
import { FALSE_SPELLINGS, type InputSpelling, scalarOf, TRUE_SPELLINGS, wholeMatch } from './spelling.ts';
import { MAX_SPELLING_LENGTH, type Survey } from './survey.ts';
import { parseTimestamp } from './time.ts';
import type { NumberType } from './types.ts';

/** One input of the request that is being read. */
export interface InputContext {
  spelling: InputSpelling;
  /** Its position in the survey. */
  at: number;
  /** A survey of the values that this one came with. */
  survey(value: string): Survey;
  /** Tells the caller that a value may not mean what they think. `words` follow the value. */
  warn(value: unknown, words: string): void;
}

/** A value that could mean two things. Unlike a bad value, it is never taken as missing. */
export interface Ambiguity {
  ambiguous: string;
}

/** The number to store, or the reason there is none. */
export type Conversion = number | string | Ambiguity;

/** Converts a value that is not missing. Text comes trimmed. */
export type Converter = (value: unknown) => Conversion;

const IS_INFINITY = wholeMatch(INFINITY);
const IS_EPOCH = wholeMatch(EPOCH_TEXT);

const notANumber = (value: unknown): string => `${quoteValue(value)} is not a number`;

/** A number as programs write it, or a word that this input takes for one; else undefined. */
function plainNumber(text: string, { infinite, booleans }: InputSpelling): number | undefined {
  const value = scalarOf(text);
  if (typeof value === 'number' || (booleans && value !== undefined)) return Number(value);
  if (infinite && IS_INFINITY.test(text)) return text[0] === '-' ? -Infinity : Infinity;
  return undefined;
}

function numberFromText(text: string, input: InputContext): Conversion {
  const { spelling, at } = input;
  const plain = TWO_WAY['.'].test(text) ? undefined : plainNumber(text, spelling);
  if (plain !== undefined) return plain;
  if (text.length > MAX_SPELLING_LENGTH) return notANumber(text);
  const amount = splitAmount(text);
  if (Number.isNaN(parseNumber(amount, '.')) && Number.isNaN(parseNumber(amount, ','))) return notANumber(text);
  const unit = amount.unit && input.survey(text).unit(at);
  if (unit && unit !== amount.unit) return `${quoteValue(text)} ${notInUnit(unit)}`;
  if (unit === '%' && spelling.unit !== '%') input.warn(text, UNEXPECTED_PERCENT);
  if (markClues(amount.number) === 0) return parseNumber(amount, '.');

  const choice = input.survey(text).mark(at);
  if ('open' in choice) {
    const doubt =
      choice.open === 'both' || !TWO_WAY[choice.open].test(amount.number)
        ? `${quoteValue(text)} is among values that may have the other decimal mark`
        : `the "${choice.open}" in ${quoteValue(text)} could mark decimals or thousands`;
    return { ambiguous: `${doubt}; send JSON numbers` };
  }
  if (choice.assumed && (choice.mark === ',' || spelling.unknownDecimal) && TWO_WAY['.'].test(amount.number)) {
    input.warn(text, `${assumedMark(choice.mark)}; a JSON number leaves no doubt`);
  }
  const number = parseNumber(amount, choice.mark);
  return Number.isNaN(number) ? `${notANumber(text)} with the decimal mark "${choice.mark}" of the others` : number;
}

function doubleConverter(input: InputContext, fromText = numberFromText): Converter {
  const { booleans, infinite } = input.spelling;
  return (value) => {
    if (typeof value === 'boolean' && booleans) return Number(value);
    if (typeof value !== 'number' && typeof value !== 'string') return notANumber(value);
    const number = typeof value === 'string' ? fromText(value, input) : value;
    if (typeof number !== 'number' || Number.isFinite(number) || (infinite && !Number.isNaN(number))) return number;
    return `${quoteValue(value)} is not a finite number`;
  };
}

/** A list is JSON wherever it comes from, so its elements have no local spellings. */
export function elementConverter(input: InputContext): Converter {
  return doubleConverter(input, (text) => plainNumber(text, input.spelling) ?? notANumber(text));
}

function floatConverter(input: InputContext): Converter {
  const toDouble = doubleConverter(input);
  return (value) => {
    const number = toDouble(value);
    if (typeof number !== 'number' || !Number.isFinite(number)) return number;
    return Number.isFinite(Math.fround(number)) ? Math.fround(number) : `${number} is too large for a 32-bit float`;
  };
}

function integerConverter(input: InputContext): Converter {
  const toDouble = doubleConverter(input);
  return (value) => {
    const number = toDouble(value);
    if (typeof number !== 'number' || Number.isSafeInteger(number)) return number;
    return `${quoteValue(value)} is ${Number.isInteger(number) ? 'too large to be held exactly' : 'not a whole number'}`;
  };
}

function toBoolean(value: unknown): Conversion {
  if (typeof value === 'boolean') return value ? 1 : 0;
  const text = typeof value === 'object' ? '' : String(value).toLowerCase();
  if (TRUE_SPELLINGS.includes(text)) return 1;
  return FALSE_SPELLINGS.includes(text) ? 0 : `${quoteValue(value)} is not true or false`;
}

function fromEpoch(millis: number): WrittenTime | string {
  const plausible = Math.abs(millis) >= EPOCH_MILLIS.min && Math.abs(millis) < EPOCH_MILLIS.max;
  if (plausible) return { local: Math.round(millis * 1000), offset: 0 };
  return `${millis} does not look like epoch milliseconds; send ISO 8601 text`;
}

function timeFromText(text: string, input: InputContext): WrittenTime | Ambiguity {
  if (IS_EPOCH.test(text)) return fromEpoch(Number(text)) as WrittenTime;
  const separator = separatorOf(text);
  if (!separator || input.spelling.dateOrder) return parseTime(text, separator && input.spelling.dateOrder);
  const choice = input.survey(text).order(input.at, separator);
  if (!('open' in choice)) {
    if (choice.borrowed) input.warn(text, `was read as ${choice.order}, like the other dates`);
    return parseTime(text, choice.order);
  }
  const doubt = choice.open === 'both' ? 'is among dates of both orders' : 'could have the day or the month first';
  return { ambiguous: `${quoteValue(text)} ${doubt}; send ISO 8601 text` };
}

/** The readers of a `dateFormat`. Text in a format that only DuckDB can follow is left to the usual spellings. */
function ownFormats({ dateFormat = [] }: InputSpelling): ReturnType<typeof formatReader>[] {
  return [dateFormat].flat().flatMap((format) => {
    try {
      return formatReader(format);
    } catch {
      return [];
    }
  });
}

function timeConverter(input: InputContext, pick: (time: WrittenTime, value: unknown) => number): Converter {
  const formats = ownFormats(input.spelling);
  function read(value: unknown): WrittenTime | Ambiguity | string | undefined {
    if (typeof value !== 'number' && (typeof value !== 'string' || value.length > MAX_SPELLING_LENGTH))
      return undefined;
    for (const format of formats) {
      const time = format(String(value));
      if (time) return time;
    }
    return typeof value === 'number' ? fromEpoch(value) : timeFromText(value, input);
  }
  return (value) => {
    const time = read(value);
    if (typeof time === 'string' || (time && 'ambiguous' in time)) return time;
    if (time && !Number.isNaN(time.local)) return pick(time, value);
    return `${quoteValue(value)} is not a date or time such as "2016-01-06 12:09:13"`;
  };
}

function timestampConverter(input: InputContext): Converter {
  const convert = timeConverter(input, ({ local, offset }) => local - offset);
  if (input.spelling.dateFormat) return convert;
  // ISO text is nearly all there is, and one pattern reads it.
  return (value) => (typeof value === 'string' && parseTimestamp(value)) || convert(value);
}

function dateConverter(input: InputContext): Converter {
  return timeConverter(input, ({ local, offset }, value) => {
    const [written, inUtc] = [Math.floor(local / DAY), Math.floor((local - offset) / DAY)];
    if (!input.spelling.utcDay) return written;
    if (inUtc !== written) input.warn(value, UTC_DAY);
    return inUtc;
  });
}

export const CONVERTERS: Record<NumberType, (input: InputContext) => Converter> = {
  double: doubleConverter,
  float: floatConverter,
  integer: integerConverter,
  boolean: () => toBoolean,
  date: dateConverter,
  timestamp: timestampConverter,
};
