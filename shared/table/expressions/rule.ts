import { call, type Expression } from '../../model/expressions/tree.ts';
import type { Bound } from './bind.ts';
import { heldAs } from './types.ts';

/** Turns a bound expression into the stored form. */
export type Lower = (node: Bound) => Expression;

/** Lowers one function. Undefined means that this overload of it is not supported. */
export type Rule = (node: Bound, lower: Lower) => Expression | undefined;

/** Keys list a function's names, separated by spaces. */
export type Rules = Record<string, Rule>;

/** A function that is one operation on the same arguments. */
export function direct(op: string): Rule {
  return (node, lower) => call(heldAs(node.type), op, ...node.args.map(lower));
}

/** Functions that are operations of the same name. */
export function sameNamed(names: string): Rules {
  return Object.fromEntries(names.split(' ').map((name) => [name, direct(name)]));
}

/** A function built from its lowered arguments. */
export function built(build: (...args: Expression[]) => Expression | undefined): Rule {
  return (node, lower) => build(...node.args.map(lower));
}
