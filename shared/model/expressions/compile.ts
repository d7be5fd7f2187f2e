import { type ForesailError, invalid, quoteValue } from '../../base/errors.ts';
import { CHUNK_ROWS, type Scope, type Step } from '../execution/stage.ts';
import { isNumberType, type NumberColumn, type StringColumn } from '../frame/types.ts';
import { FORMS } from './forms.ts';
import { buffers, type Node, rowList } from './node.ts';
import type { Limit } from './operation.ts';
import { findOperation } from './operations/index.ts';
import {
  type CallNode,
  type ColumnNode,
  type ConstantNode,
  columnsOf,
  type Expression,
  isOversized,
  type ValueType,
} from './tree.ts';

const VALUE_TYPES: readonly string[] = ['double', 'float', 'integer', 'boolean', 'date', 'timestamp', 'string'];
const SPELT_NUMBERS: readonly unknown[] = ['NaN', 'Infinity', '-Infinity', '-0'];
const EVERY_ROW = rowList().map((_, row) => row);

/** The part of a pipeline's scope that expressions use. */
export type ExpressionScope = Pick<Scope, 'column' | 'origin'> & { report: Pick<Scope['report'], 'fail'> };

interface Context {
  scope: ExpressionScope;
  /** What is being computed, for messages. */
  name: string;
}

function misfit({ name }: Context, cause: string): ForesailError {
  return invalid('invalid_expression', `The expression for ${name} ${cause}.`);
}

function compileColumn({ column, type }: ColumnNode, context: Context): Node {
  const register = context.scope.column(column);
  if (register.type !== type)
    throw misfit(context, `reads ${quoteValue(column)} as ${type}, but it is ${register.type}`);
  if (register.type !== 'string') return { values: register.values, nulls: register.nulls, run() {} };
  const nulls = new Uint8Array(CHUNK_ROWS);
  return {
    values: register.values as string[],
    nulls,
    run(rows, count) {
      for (let at = 0; at < count; at++) nulls[rows[at]] = register.values[rows[at]] === null ? 1 : 0;
    },
  };
}

function holds(type: ValueType, value: unknown): boolean {
  if (type === 'string') return typeof value === 'string';
  if (type === 'double' || type === 'float') return typeof value === 'number' || SPELT_NUMBERS.includes(value);
  if (type === 'boolean') return value === 0 || value === 1;
  return type === 'timestamp' ? Number.isInteger(value) : Number.isSafeInteger(value);
}

function compileConstant({ type, value }: ConstantNode, context: Context): Node {
  const { values, nulls } = buffers(type);
  if (value === null) nulls.fill(1);
  else if (!holds(type, value)) throw misfit(context, `holds ${quoteValue(value)}, which is no ${type}`);
  else if (Array.isArray(values)) values.fill(String(value));
  else values.fill(Number(value));
  return { values, nulls, run() {} };
}

function signature({ op, args, type }: CallNode): string {
  return `${op}(${args.map((arg) => arg.type).join(', ')}) giving ${type}`;
}

function compileOperation(call: CallNode, args: Node[], context: Context): Node {
  const operation = findOperation(call);
  if (!operation) throw misfit(context, `uses ${signature(call)}, which this version of Foresail does not have`);
  const kernel = operation.kernel(String(call.option ?? ''));
  const { values, nulls } = buffers(call.type);
  const [a, b = a, c = a] = args;
  const origins = new Set(columnsOf(call).map((column) => context.scope.origin(column)));
  const culprit = origins.size === 1 ? [...origins][0] : undefined;
  return {
    values,
    nulls,
    run(rows, count) {
      for (const arg of args) arg.run(rows, count);
      for (let at = 0; at < count; at++) {
        const row = rows[at];
        const absent = a.nulls[row] | b.nulls[row] | c.nulls[row];
        const outcome = absent ? null : kernel(values, row, a.values, b.values, c.values);
        nulls[row] = outcome === undefined ? 0 : 1;
        if (!outcome || (call.orNull && typeof outcome === 'string')) continue;
        const { limit: cause, code }: Limit = typeof outcome === 'string' ? { limit: outcome } : outcome;
        context.scope.report.fail(row, culprit, `cannot compute ${context.name}: ${cause}`, code);
      }
    },
  };
}

function compileNode(expression: Expression, context: Context): Node {
  if (!VALUE_TYPES.includes(expression?.type)) throw misfit(context, 'has a part with no known type');
  if ('column' in expression) return compileColumn(expression, context);
  if ('value' in expression) return compileConstant(expression, context);
  if (!Array.isArray(expression.args)) throw misfit(context, 'has a part that is no column, constant or operation');
  const args = expression.args.map((arg) => compileNode(arg, context));
  const form = FORMS.get(expression.op);
  if (!form) return compileOperation(expression, args, context);
  if (!form.fits(expression)) throw misfit(context, `uses ${signature(expression)}, whose types do not fit`);
  return form.compile(args, expression);
}

/**
 * Checks a stored tree and binds it to the scope's columns. Throws a ForesailError if it is malformed, or not of the
 * `expected` type. A row that cannot be computed is reported to the scope and comes out as null.
 */
export function compileExpression(
  expression: Expression,
  scope: ExpressionScope,
  name: string,
  expected?: ValueType,
): { output: NumberColumn | StringColumn; run: Step } {
  const context = { scope, name };
  if (isOversized(expression)) throw misfit(context, 'is too large; derive it in several steps');
  const root = compileNode(expression, context);
  const { type } = expression;
  if (expected && type !== expected) throw misfit(context, `gives ${type}, not ${expected}`);
  if (isNumberType(type)) {
    const output = { type, values: new Float64Array(CHUNK_ROWS), nulls: new Uint8Array(CHUNK_ROWS) };
    const values = root.values as Float64Array;
    const run: Step = (rows) => {
      root.run(EVERY_ROW, rows);
      for (let row = 0; row < rows; row++) {
        output.nulls[row] = root.nulls[row];
        output.values[row] = values[row];
        if (root.nulls[row]) output.values[row] = Number.NaN;
      }
    };
    return { output, run };
  }
  const output: StringColumn = { type: 'string', values: new Array(CHUNK_ROWS).fill(null) };
  const run: Step = (rows) => {
    root.run(EVERY_ROW, rows);
    for (let row = 0; row < rows; row++) output.values[row] = root.nulls[row] ? null : (root.values as string[])[row];
  };
  return { output, run };
}
