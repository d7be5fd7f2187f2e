import { invalid, quoteValue } from '../../base/errors.ts';

/** A SQL integer or decimal type. Its values are held as whole numbers: 1.25 in DECIMAL(4,2) is 125. */
export interface ExactType {
  name: string;
  least: number;
  most: number;
  scale: number;
  /** Set for decimals. */
  width?: number;
}

const POWERS_OF_TEN = Float64Array.from({ length: 310 }, (_, power) => Number(`1e${power}`));

/** Correctly rounded, which `10 ** power` is not. */
export function powerOfTen(power: number): number {
  return POWERS_OF_TEN[Math.min(power, 309)];
}

export const INTEGER_BITS: ReadonlyMap<string, number> = new Map([
  ['TINYINT', 8],
  ['SMALLINT', 16],
  ['INTEGER', 32],
  ['BIGINT', 64],
  ['HUGEINT', 128],
]);

/** Reads a name such as `INTEGER` or `DECIMAL(10,2)`; undefined for a type that is not exact. */
export function findExactType(name: string): ExactType | undefined {
  const bits = INTEGER_BITS.get(name);
  if (bits) return { name, least: -(2 ** (bits - 1)), most: 2 ** (bits - 1) - 1, scale: 0 };
  const [, width, scale] = (/^DECIMAL\((\d\d?),(\d\d?)\)$/.exec(name) ?? []).map(Number);
  if (width === undefined) return undefined;
  return { name, least: 1 - powerOfTen(width), most: powerOfTen(width) - 1, scale, width };
}

export function exactType(name: string): ExactType {
  const type = findExactType(name);
  if (!type) throw invalid('invalid_expression', `${quoteValue(name)} is not an integer or decimal type.`);
  return type;
}

/** Halves go away from zero, as in C. */
export function roundAway(value: number): number {
  return value < 0 ? -Math.round(-value) : Math.round(value);
}

export function roundEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

/** The digits `whole.fraction` × 10^exponent as a whole number, halves away from zero. Approximate past 2^53. */
export function roundDigits(whole: string, fraction: string, exponent: number): number {
  const digits = whole + fraction;
  const point = whole.length + exponent;
  if (point < 0) return 0;
  if (point >= digits.length) return Number(`0${digits}e${Math.min(point - digits.length, 400)}`);
  return Number(digits.slice(0, point)) + (digits[point] >= '5' ? 1 : 0);
}

/** The fewest digits that read back as the same float32. */
export function shortestFloat(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const shorter = Number(value.toPrecision(digits));
    if (Math.fround(shorter) === value) return shorter;
  }
  return Number(value.toPrecision(9));
}
