import { type DecimalMark, type Proof, provenElsewhere, wholeMatch } from './spelling.ts';

/** What may stand between thousands. */
export const GROUPING: Record<DecimalMark, string> = { '.': "[,'’\u00a0\u202f]", ',': "[.'’\u00a0\u202f ]" };

export function numberPattern(mark: DecimalMark): string {
  const whole = `(\\d+|[1-9]\\d{0,2}(${GROUPING[mark]}\\d{3})+)`;
  return `[+−-]?(${whole}([${mark}]\\d*)?|[${mark}]\\d+)([eE][+-]?\\d+)?`;
}

/** 1.234 and 1,234 are numbers under either mark. */
export function twoWayPattern(mark: DecimalMark): string {
  return `[+−-]?[1-9]\\d{0,2}[${mark}]\\d{3}`;
}

export const INFINITY = '[+-]?[Ii][Nn][Ff]([Ii][Nn][Ii][Tt][Yy])?';

const CURRENCY = '[A-Z]{0,2}\\$|[€£¥₹₩₽₺₪₫₴₦₱฿]|USD|EUR|GBP|JPY|INR|CHF|CAD|AUD|CNY|SEK|NOK|DKK|PLN|BRL|kr|zł|Kč|Ft';
const GAP = '[ \u00a0\u202f]*';
const DIGITS = "[\\d.,]([\\d.,'’ \u00a0\u202f]*[\\d.,])?";

/** A percent sign or a currency, with the spaces beside it. The first group is the unit alone. */
export const UNIT = `${GAP}(%|${CURRENCY})${GAP}`;

/** A percentage or a sum of money, whatever its decimal mark. As in accounts, brackets make it negative. */
export const AMOUNT = [
  `([+−-]?(${CURRENCY})${GAP}|(${CURRENCY})${GAP}[+−-])${DIGITS}`,
  `[+−-]?${DIGITS}${GAP}(%|${CURRENCY})`,
  `(\\(((${CURRENCY})${GAP})?|(${CURRENCY})${GAP}\\()${DIGITS}\\)`,
  `\\(${DIGITS}${GAP}(%|${CURRENCY})\\)`,
].join('|');

const SYMBOLS: Record<string, string> = { US$: '$', USD: '$', EUR: '€', GBP: '£', JPY: '¥', INR: '₹' };

/** One name for a unit that has several. */
export function unitName(written: string): string {
  return SYMBOLS[written] ?? written;
}

/** What is said of a value in another unit than its column's. */
export function notInUnit(unit: string): string {
  return unit === '%' ? 'is not a number or a percentage' : `is not a number or an amount in ${unit}`;
}

/** What a value can show of its column's decimal mark, as bits. */
export const MARK_CLUES = { point: 1, comma: 2, twoWayPoint: 4, twoWayComma: 8 };

export function provenMarks(seen: number): DecimalMark[] {
  return [...(seen & MARK_CLUES.point ? ['.' as const] : []), ...(seen & MARK_CLUES.comma ? [',' as const] : [])];
}

export interface MarkSources {
  /** Whether a comma is as likely as a point to be the decimal mark, as in a file with semicolons. */
  eitherMark: boolean;
  elsewhere: readonly Proof<DecimalMark>[];
  trained?: DecimalMark;
}

/** `assumed` is set if a value such as 1.234 was read with no proof. `open` is the mark that could mean two things. */
export type MarkChoice = { mark: DecimalMark; assumed?: boolean } | { open: DecimalMark | 'both' };

/** A column's decimal mark: from its own values, else from the other columns, else from training. */
export function chooseMark(seen: number, { eitherMark, elsewhere, trained }: MarkSources): MarkChoice {
  const own = provenMarks(seen);
  const twoWayPoint = (seen & MARK_CLUES.twoWayPoint) !== 0;
  const commaLikely = eitherMark || trained === ',';
  // Where commas are not the custom, a stray "1,5" among "1.5"s is one broken value.
  if (own.length === 2) return trained || !eitherMark ? { mark: trained ?? '.' } : { open: 'both' };
  // Nor may it turn every "1.250" into 1250.
  if (own[0] === ',' && twoWayPoint && !commaLikely) return { open: '.' };
  if (own.length === 1) return { mark: own[0] };
  const open = twoWayPoint && commaLikely ? '.' : seen & MARK_CLUES.twoWayComma ? ',' : undefined;
  const proven = provenElsewhere(elsewhere, trained);
  if (!open) return { mark: '.', assumed: twoWayPoint && proven !== '.' };
  if (proven) return { mark: proven };
  return trained ? { mark: trained, assumed: open === '.' && trained === ',' && !eitherMark } : { open };
}

/** What is said of a two-way value, such as "1.234", that was read by an assumed mark. */
export function assumedMark(mark: DecimalMark): string {
  return mark === ','
    ? 'was read with its point between thousands, since the training data had decimal commas'
    : 'was read with a decimal point, but this model may have been trained on data with points between thousands';
}

export const UNEXPECTED_PERCENT = 'was read as a fraction (10% is 0.1), and the model was not trained on percentages';

/** From `min`, a number without a percent sign is more likely to count hundredths than to be a fraction. */
export const PERCENT_POINTS = {
  min: 2,
  words: 'has no percent sign and was read as it stands, but the model was trained on percentages, where 10% is 0.1',
};

const NUMBERS = { '.': wholeMatch(numberPattern('.')), ',': wholeMatch(numberPattern(',')) };
const GROUPS = { '.': new RegExp(GROUPING['.'], 'g'), ',': new RegExp(GROUPING[','], 'g') };
export const TWO_WAY = { '.': wholeMatch(twoWayPattern('.')), ',': wholeMatch(twoWayPattern(',')) };
const IS_AMOUNT = wholeMatch(AMOUNT);
const HAS_UNIT = new RegExp(UNIT);

/** Trimmed text taken apart: the number as written, and its unit if it has one. */
export function splitAmount(text: string): { number: string; unit?: string } {
  if (!IS_AMOUNT.test(text)) return { number: text };
  const written = HAS_UNIT.exec(text)?.[1];
  return { number: text.replace(HAS_UNIT, '').replace('(', '-').replace(')', ''), unit: written && unitName(written) };
}

export function markClues(number: string): number {
  const [byPoint, byComma] = [NUMBERS['.'].test(number), NUMBERS[','].test(number)];
  if (byPoint !== byComma) return byPoint ? MARK_CLUES.point : MARK_CLUES.comma;
  if (TWO_WAY['.'].test(number)) return MARK_CLUES.twoWayPoint;
  return TWO_WAY[','].test(number) ? MARK_CLUES.twoWayComma : 0;
}

/** NaN if it is no number under this mark. A percentage is scaled by its exponent, since 1.1 / 100 is not 0.011. */
export function parseNumber({ number, unit }: ReturnType<typeof splitAmount>, mark: DecimalMark): number {
  if (!NUMBERS[mark].test(number)) return Number.NaN;
  const bare = number.replace(GROUPS[mark], '').replace('−', '-').replace(',', '.');
  return Number(unit === '%' ? `${bare}e-2` : bare);
}
