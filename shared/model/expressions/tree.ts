import type { NumberType } from '../frame/types.ts';

export type ValueType = NumberType | 'string';

export interface ColumnNode {
  type: ValueType;
  column: string;
}

/** Held as in a column, except that NaN, the infinities and negative zero, which JSON lacks, are spelt as text. */
export interface ConstantNode {
  type: ValueType;
  value: number | string | null;
}

/** An operation, chosen by its name and the types of its arguments and result. Nothing is converted implicitly. */
export interface CallNode {
  type: ValueType;
  op: string;
  args: Expression[];
  /** A fixed parameter, such as a pattern or a format. */
  option?: string;
  /** The operation's own failures give null, as in TRY_CAST. Those of its arguments still fail the row. */
  orNull?: true;
}

/** A row-wise expression as bundles store it. Operations may be added, but none may change its meaning. */
export type Expression = ColumnNode | ConstantNode | CallNode;

export function constant(type: ValueType, value: number | string | null): ConstantNode {
  if (Object.is(value, -0)) return { type, value: type === 'double' || type === 'float' ? '-0' : 0 };
  return { type, value: typeof value === 'number' && !Number.isFinite(value) ? String(value) : value };
}

export function integer(value: number): ConstantNode {
  return constant('integer', value);
}

export function call(type: ValueType, op: string, ...args: Expression[]): CallNode {
  return { type, op, args };
}

const MAX_NODES = 20_000;
const MAX_DEPTH = 400;

/**
 * Whether a tree of `args` is past the limits of size. It stops counting there, so it is safe on one whose parts are
 * shared, and which any full walk would take exponential time over.
 */
export function isOversized(root: object): boolean {
  let nodes = 0;
  function exceeds(node: { args?: unknown } | null, depth: number): boolean {
    if (++nodes > MAX_NODES || depth > MAX_DEPTH) return true;
    return Array.isArray(node?.args) && node.args.some((arg) => exceeds(arg, depth + 1));
  }
  return exceeds(root, 0);
}

/** The columns an expression reads, each once, in order of first use. */
export function columnsOf(expression: Expression): string[] {
  // Pipelines ask this before they compile a stage, which is when a malformed tree is refused.
  const { column, args }: Partial<ColumnNode & CallNode> = expression ?? {};
  if (column !== undefined) return [column];
  return Array.isArray(args) ? [...new Set(args.flatMap(columnsOf))] : [];
}
