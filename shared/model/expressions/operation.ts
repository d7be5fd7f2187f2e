import type { RowProblem } from '../frame/types.ts';
import type { ValueType } from './tree.ts';

/** A row whose true result exists but cannot be given exactly. It fails even under TRY_CAST, where null would be wrong. */
export interface Limit {
  limit: string;
  code?: RowProblem['code'];
}

/** What became of a row: undefined once its value is written, null for SQL's NULL, or the cause of its failure. */
export type Outcome = undefined | null | string | Limit;

export type Values<T extends ValueType = ValueType> = T extends 'string' ? string[] : Float64Array;

/**
 * Computes one row whose arguments are all present. It takes whole columns and a position, because a double that is
 * passed to or returned from an indirect call is boxed on the heap.
 */
export type Kernel<Args extends readonly ValueType[], Result extends ValueType> = (
  out: Values<Result>,
  row: number,
  ...args: { [At in keyof Args]: Values<Args[At]> }
) => Outcome;

export type AnyKernel = (out: Values, row: number, a: Values, b: Values, c: Values) => Outcome;

export interface Operation {
  name: string;
  args: readonly ValueType[];
  result: ValueType;
  /** Throws a ForesailError when the option is not one it can follow. */
  kernel(option: string): AnyKernel;
}

/** An operation of up to three arguments that gives null when any of them is null. */
export function define<const Args extends readonly ValueType[], Result extends ValueType>(
  name: string,
  args: Args,
  result: Result,
  kernel: Kernel<Args, Result>,
): Operation {
  return defineWithOption(name, args, result, () => kernel);
}

export function defineWithOption<const Args extends readonly ValueType[], Result extends ValueType>(
  name: string,
  args: Args,
  result: Result,
  kernel: (option: string) => Kernel<Args, Result>,
): Operation {
  return { name, args, result, kernel: kernel as unknown as Operation['kernel'] };
}

const TOO_LARGE: Limit = {
  limit: 'a whole or decimal number passes 2^53, beyond which it is not exact; cast to DOUBLE first',
};

export function put(out: Float64Array, row: number, value: number): undefined {
  out[row] = value;
}

export function putFlag(out: Float64Array, row: number, value: boolean): undefined {
  out[row] = value ? 1 : 0;
}

/** Adding zero turns a negative zero, which integers lack, into zero. */
export function putInteger(out: Float64Array, row: number, value: number): Outcome {
  out[row] = value + 0;
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? undefined : TOO_LARGE;
}

/** Keeps one request from building text that fills a scorer's memory. In UTF-16 units. */
export const MAX_TEXT_LENGTH = 1 << 20;
export const TOO_LONG: Limit = { limit: `the text would be longer than ${MAX_TEXT_LENGTH} characters` };

export function putText(out: string[], row: number, value: string): Outcome {
  if (value.length > MAX_TEXT_LENGTH) return TOO_LONG;
  out[row] = value;
  return undefined;
}
