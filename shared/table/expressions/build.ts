import { type ForesailError, invalid } from '../../base/errors.ts';
import { compileExpression } from '../../model/expressions/compile.ts';
import { type CallNode, call, constant, type Expression, type ValueType } from '../../model/expressions/tree.ts';

export function unsupported(what: string, advice = ''): ForesailError {
  return invalid('unsupported_expression', `${what} is not supported in expressions.${advice && ` ${advice}`}`, [
    { message: what },
  ]);
}

export const text = (value: string): Expression => constant('string', value);
export const double = (value: number): Expression => constant('double', value);
export const not = (value: Expression): Expression => call('boolean', 'not', value);
export const isNull = (value: Expression): Expression => call('boolean', 'is_null', value);

/** An operation whose result has the type of its first argument. */
export function alike(op: string, ...args: Expression[]): CallNode {
  return call(args[0].type, op, ...args);
}

export function withOption(type: ValueType, op: string, option: string, ...args: Expression[]): CallNode {
  return { type, op, args, option };
}

export function orNull(node: CallNode, applies = true): CallNode {
  return applies ? { ...node, orNull: true } : node;
}

export function choose(condition: Expression, result: Expression, otherwise: Expression): Expression {
  return call(result.type, 'case', condition, result, otherwise);
}

/** Null, without computing `result`, on rows where any of `operands` is null. */
export function whenPresent(operands: Expression[], result: Expression): Expression {
  return choose(alike('or', ...operands.map(isNull)), constant(result.type, null), result);
}

/** The value of an expression without columns; undefined when computing it fails. */
function evaluate(expression: CallNode): Expression | undefined {
  let failed = false;
  const scope = {
    column(): never {
      throw new Error('A constant expression reads no column');
    },
    origin: String,
    report: {
      fail() {
        failed = true;
      },
    },
  };
  const { output, run } = compileExpression(expression, scope, 'a constant');
  run(1);
  if (failed) return undefined;
  return constant(output.type, output.type !== 'string' && output.nulls[0] ? null : output.values[0]);
}

/** Computes every part that reads no column. One that fails is left, to fail only the rows that reach it. */
export function fold(expression: Expression): Expression {
  if (!('args' in expression)) return expression;
  const folded = { ...expression, args: expression.args.map(fold) };
  return (folded.args.every((arg) => 'value' in arg) && evaluate(folded)) || folded;
}

/** The value of an argument that has to be the same on every row. */
export function constantOf(expression: Expression, what: string): string | number {
  const folded = fold(expression);
  if ('value' in folded && folded.value !== null) return folded.value;
  throw unsupported(`${what} that is null or changes from row to row`);
}

/** Joins the parts that are not null. */
export function joinPresent(separator: Expression, parts: Expression[]): Expression {
  const prefixed = parts.map((part) => alike('coalesce', alike('concat', separator, part), text('')));
  const joined = prefixed.reduce((all, part) => alike('concat', all, part), text(''));
  const start = alike('add', call('integer', 'length', separator), constant('integer', 1));
  return alike('substring', joined, start, REST_OF_TEXT);
}

/** A length that takes everything to the end of a text. */
export const REST_OF_TEXT: Expression = constant('integer', 2 ** 31 - 1);
