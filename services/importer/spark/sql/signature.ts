import type { Expression } from '../../../../shared/model/expressions/tree.ts';
import type { SqlType } from '../../../../shared/table/expressions/types.ts';
import { cast, type Mode, type Term } from './terms.ts';

/** How one Spark function or operator is translated. */
export interface SparkFunction {
  /** The least and the most arguments. */
  arity: [number, number];
  /**
   * What each argument is taken for when it is a column of unknown type; the last entry repeats. `SAME` stands for the
   * type of the other `SAME` arguments.
   */
  expects: (SqlType | 'SAME')[];
  translate(args: Term[], mode: Mode): Term;
}

/** Keys list a function's names, separated by spaces. */
export type SparkFunctions = Record<string, SparkFunction>;

/**
 * A function whose arguments are cast to fixed types. In `signature`, a type followed by `?` may be left out, and one
 * followed by `*` repeats.
 */
export function fixed(
  signature: string,
  type: SqlType,
  build: (args: Expression[], mode: Mode) => Expression,
): SparkFunction {
  const parts = signature.split(' ').filter(Boolean);
  const expects = parts.map((part) => part.replace(/[?*]$/, ''));
  return {
    arity: [parts.filter((part) => !part.endsWith('?')).length, signature.endsWith('*') ? Infinity : parts.length],
    expects,
    translate(args, mode) {
      const trees = args.map((arg, at) => cast(arg, expects[Math.min(at, expects.length - 1)], mode).tree);
      return { type, tree: build(trees, mode) };
    },
  };
}

/** A function that settles its own types. */
export function generic(
  arity: number | [number, number],
  expects: string,
  translate: SparkFunction['translate'],
): SparkFunction {
  return { arity: typeof arity === 'number' ? [arity, arity] : arity, expects: expects.split(' '), translate };
}
