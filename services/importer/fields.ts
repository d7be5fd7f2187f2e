import { type ForesailError, quoteValue } from '../../shared/base/errors.ts';
import { damaged } from './problems.ts';

/** Spark writes non-finite parameters as text, and XGBoost and LightGBM write most numbers so. */
const NON_FINITE = new Map([
  ['nan', Number.NaN],
  ['-nan', Number.NaN],
  ['inf', Infinity],
  ['infinity', Infinity],
  ['-inf', -Infinity],
  ['-infinity', -Infinity],
]);

function toNumber(value: unknown): number | undefined {
  if (typeof value === 'number') return value;
  if (typeof value === 'bigint' || typeof value === 'boolean') return Number(value);
  if (typeof value !== 'string' || value.trim() === '') return undefined;
  const number = Number(value);
  return Number.isNaN(number) ? NON_FINITE.get(value.toLowerCase()) : number;
}

/** An object from a model file. Every read checks the value, and names the place when it is absent or wrong. */
export class Fields {
  readonly place: string;
  readonly values: Readonly<Record<string, unknown>>;

  constructor(place: string, values: unknown) {
    if (typeof values !== 'object' || values === null || Array.isArray(values)) {
      throw damaged(place, `an object was expected, not ${quoteValue(values)}`);
    }
    this.place = place;
    this.values = values as Record<string, unknown>;
  }

  damaged(problem: string): ForesailError {
    return damaged(this.place, problem);
  }

  has(key: string): boolean {
    return Object.hasOwn(this.values, key) && this.values[key] !== null && this.values[key] !== undefined;
  }

  private read<T>(key: string, wanted: string, convert: (value: unknown) => T | undefined, fallback?: T): T {
    if (!this.has(key)) {
      if (fallback === undefined) throw this.damaged(`"${key}" is missing`);
      return fallback;
    }
    const value = convert(this.values[key]);
    if (value === undefined) throw this.damaged(`"${key}" should be ${wanted}, not ${quoteValue(this.values[key])}`);
    return value;
  }

  private each<T>(key: string, wanted: string, convert: (value: unknown) => T | undefined): T[] {
    return this.list(key).map((item) => {
      const value = convert(item);
      if (value === undefined) throw this.damaged(`"${key}" should hold ${wanted}, not ${quoteValue(item)}`);
      return value;
    });
  }

  /** May be NaN or infinite. */
  number(key: string, fallback?: number): number {
    return this.read(key, 'a number', toNumber, fallback);
  }

  finite(key: string, fallback?: number): number {
    return this.read(key, 'a finite number', (value) => [toNumber(value)].find(Number.isFinite), fallback);
  }

  integer(key: string, least: number, most = 2 ** 31 - 1): number {
    const fits = (value = Number.NaN): boolean => Number.isInteger(value) && value >= least && value <= most;
    return this.read(key, `a whole number from ${least} to ${most}`, (value) => [toNumber(value)].find(fits));
  }

  boolean(key: string, fallback?: boolean): boolean {
    return this.read(key, 'true or false', (value) => (typeof value === 'boolean' ? value : undefined), fallback);
  }

  string(key: string, fallback?: string): string {
    return this.read(key, 'text', (value) => (typeof value === 'string' ? value : undefined), fallback);
  }

  /** Matches in any letter case, as Spark does. */
  choice<T extends string>(key: string, choices: readonly T[], fallback?: T): T {
    const match = (value: unknown): T | undefined =>
      choices.find((choice) => typeof value === 'string' && choice.toLowerCase() === value.toLowerCase());
    return this.read(key, `one of ${choices.join(', ')}`, match, fallback);
  }

  list(key: string): unknown[] {
    return this.read(key, 'a list', (value) => (Array.isArray(value) ? value : undefined));
  }

  /** With `length`, the list must be that long. */
  numbers(key: string, length?: number): number[] {
    const numbers = this.each(key, 'numbers', toNumber);
    if (length !== undefined && numbers.length !== length) {
      throw this.damaged(`"${key}" holds ${numbers.length} numbers instead of ${length}`);
    }
    return numbers;
  }

  strings(key: string): string[] {
    return this.each(key, 'text', (value) => (typeof value === 'string' ? value : undefined));
  }

  object(key: string): Fields {
    return new Fields(
      this.place,
      this.read(key, 'an object', (value) => (typeof value === 'object' ? value : undefined)),
    );
  }

  objects(key: string): Fields[] {
    return this.list(key).map((item) => new Fields(this.place, item));
  }
}

const STRING_OR_NON_FINITE = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?Infinity|NaN/g;

/** Parses JSON, along with the bare NaN and Infinity that Python and XGBoost write, which become text. */
export function parseJson(place: string, text: string): unknown {
  try {
    const plain = /NaN|Infinity/.test(text)
      ? text.replace(STRING_OR_NON_FINITE, (token) => (token[0] === '"' ? token : `"${token}"`))
      : text;
    return JSON.parse(plain);
  } catch (error) {
    throw damaged(place, 'it is not valid JSON', error);
  }
}
