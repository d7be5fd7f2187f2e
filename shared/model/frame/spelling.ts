/**
 * What text means as a value. Files are read in SQL (shared/table/columns) and requests in JavaScript, so both take
 * their patterns and their decisions from here, `number-text.ts` and `date-text.ts`. Patterns keep to the syntax that
 * RE2 and JavaScript share.
 */

export type DecimalMark = '.' | ',';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** What stands between the parts of a date such as 01/02/2024. A spreadsheet can leave two of them in one column. */
export const SEPARATORS = ['/', '-', '.'] as const;
export type Separator = (typeof SEPARATORS)[number];

export type TimeUnit = 's' | 'ms' | 'us' | 'ns';

/** How a column of the training data was written. Plain data has none of these, so they do not change its bundle. */
export interface Spelling {
  decimal?: DecimalMark;
  /** `%`, or a currency's symbol. */
  unit?: string;
  dateOrders?: Partial<Record<Separator, DateOrder>>;
  /** A time with an offset, given for a date, is the day that it names. Bundles from before this take the day in UTC. */
  localDay?: boolean;
  /** What the numbers count, if they were a Parquet file's durations. */
  duration?: TimeUnit;
  /** Values that could not be read were taken as missing. */
  strayText?: boolean;
  /** Some JSON records left the field out. */
  absent?: boolean;
}

/** All that a model knows of how to read one input. */
export interface InputSpelling extends Spelling {
  /** The pipeline file's `data` settings of these names. */
  missing?: readonly string[];
  dateOrder?: DateOrder;
  dateFormat?: string | readonly string[];
  /** The training data may have had decimal commas, and the bundle does not say. */
  unknownDecimal?: boolean;
  /** It was trained on percentages, mostly under 100%. */
  smallPercentages?: boolean;
  /** A date input without `localDay`. */
  utcDay?: boolean;
  /** Whether true and false count as 1 and 0. */
  booleans?: boolean;
  infinite?: boolean;
  /** Categories that are numbers or booleans in a spelling other than JSON's, such as "0.50" and "True", by value. */
  categories?: readonly (readonly [value: number | boolean, category: string])[];
}

/** In lower case. They count in columns of numbers, dates, booleans and lists. */
export const MISSING_SPELLINGS = 'na n/a #n/a <na> nan nat null none nil \\n ? - -- .'.split(' ');

/** In lower case. */
export const TRUE_SPELLINGS = ['true', 't', 'yes', 'y', '1', '1.0'];
export const FALSE_SPELLINGS = ['false', 'f', 'no', 'n', '0', '0.0'];

/** Whether trimmed text stands for a missing number, date, boolean or list. `missing` replaces the usual spellings. */
export function isMissingText(text: string, missing?: readonly string[]): boolean {
  if (missing) return text === '' || missing.includes(text);
  return text === '' || (text.length <= 4 && MISSING_SPELLINGS.includes(text.toLowerCase()));
}

/** A number as programs write it. */
const PLAIN_NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** The number or boolean that a category's text spells, if any: 1 for "1.0", and true for "True". */
export function scalarOf(text: string): number | boolean | undefined {
  if (PLAIN_NUMBER.test(text)) return Number(text);
  return /^(true|false)$/i.test(text) ? text.length === 4 : undefined;
}

export function wholeMatch(pattern: string): RegExp {
  return new RegExp(`^(?:${pattern})$`);
}

/** The decimal mark or date order that one column's values prove, and the one it had in training. */
export interface Proof<Convention> {
  found: Convention;
  trained?: Convention;
}

/**
 * The convention that other columns agree on, for a column whose own values leave it open. Training data can mix
 * conventions, so a column that only keeps its own is no reason to give up a `trained` one.
 */
export function provenElsewhere<Convention>(
  proofs: readonly Proof<Convention>[],
  trained?: Convention,
): Convention | undefined {
  const telling = proofs.filter((proof) => !trained || proof.found === trained || proof.found !== proof.trained);
  const [first, ...others] = new Set(telling.map(({ found }) => found));
  return others.length === 0 ? first : undefined;
}
