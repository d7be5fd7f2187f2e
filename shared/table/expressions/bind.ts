import type { DuckDBConnection, DuckDBIntervalValue } from '@duckdb/node-api';
import { invalid, quoteValue } from '../../base/errors.ts';
import { powerOfTen } from '../../model/expressions/exact.ts';
import { type ColumnNode, constant, type Expression, integer } from '../../model/expressions/tree.ts';
import { unsupported } from './build.ts';
import { childrenOf, digitsOf, type SerializedValue, type Syntax, serialize, typeName } from './syntax.ts';
import { heldAs, isDecimal, SQL_TYPES, type SqlType, scaleOf } from './types.ts';

/** An interval's three independent counts, each an integer. */
export interface Interval {
  months: Expression;
  days: Expression;
  microseconds: Expression;
}

/** An expression as DuckDB's binder leaves it: macros expanded, overloads chosen, and every cast explicit. */
export interface Bound {
  /** A function or operator, or the kind of node in capitals, such as `CASE_EXPR`. */
  name: string;
  type: SqlType;
  args: Bound[];
  /** Set for a column or constant. */
  leaf?: Expression;
  /** Set for a constant interval. */
  interval?: Interval;
}

interface Plan {
  type: string;
  children: Plan[];
  expressions: Syntax[];
}

const leaf = (type: SqlType, value: Expression): Bound => ({ name: 'LEAF', type, args: [], leaf: value });

function constantInterval([months, days, microseconds]: (number | null)[]): Bound {
  const [m, d, us] = [months, days, microseconds].map((count) => constant('integer', count));
  return { name: 'LEAF', type: 'INTERVAL', args: [], interval: { months: m, days: d, microseconds: us } };
}

function bindConstant(value: SerializedValue): Bound {
  const type = typeName(value.type);
  if (value.is_null && type === 'INTERVAL') return constantInterval([null, null, null]);
  const held = heldAs(type);
  if (value.is_null) return leaf(type, constant(held, null));
  if (held === 'string') return leaf(type, constant(held, String(value.value)));
  if (held !== 'integer') return leaf(type, constant(held, Number(value.value)));
  const digits = Number(digitsOf(value));
  if (Number.isSafeInteger(digits)) return leaf(type, integer(digits));
  throw unsupported(
    'An exact number with digits past 2^53',
    'Write it with an exponent, as in 1.5e0, to make it a DOUBLE.',
  );
}

/** A long literal such as 0.017453292519943295 is usable as a double, which DuckDB makes in two steps. */
function longConstantAsDouble(value: SerializedValue): Bound {
  const [digits, scale] = [digitsOf(value), scaleOf(typeName(value.type))];
  const unit = 10n ** BigInt(scale);
  return leaf('DOUBLE', constant('double', Number(digits / unit) + Number(digits % unit) / powerOfTen(scale)));
}

const READ_BY_DUCKDB = ['INTERVAL', 'DATE', 'TIMESTAMP', 'TIME'];

/** DuckDB reads literals such as `INTERVAL '1 day'` itself, so all its spellings work and a slip shows at training. */
async function readLiteral(connection: DuckDBConnection, text: string, type: SqlType): Promise<Bound> {
  const [[value]] = (await connection.runAndReadAll(`SELECT TRY_CAST($1::VARCHAR AS ${type})`, [text])).getRows();
  if (value === null) throw invalid('invalid_expression', `${quoteValue(text)} cannot be read as ${type}.`);
  const { months, days, micros } = value as DuckDBIntervalValue;
  const exact = micros === undefined ? Math.abs(days) < 3e6 : BigInt(Number(micros)) === micros;
  if (!exact) throw unsupported(`The ${type} ${quoteValue(text)}`);
  if (type === 'INTERVAL') return constantInterval([months, days, Number(micros)]);
  return leaf(type, constant(heldAs(type), type === 'DATE' ? days : Number(micros)));
}

async function simplify(connection: DuckDBConnection, node: Syntax, columns: readonly ColumnNode[]): Promise<Bound> {
  if (node.value) return bindConstant(node.value);
  const type = node.return_type ? typeName(node.return_type) : 'BOOLEAN';
  if (node.type === 'BOUND_REF') return leaf(type, columns[node.index ?? 0]);
  const literal = node.type === 'OPERATOR_CAST' && !node.child?.value?.is_null ? node.child?.value : undefined;
  if (literal?.type.id === 'VARCHAR' && READ_BY_DUCKDB.includes(type) && !node.try_cast) {
    return readLiteral(connection, String(literal.value), type);
  }
  const exact = literal && (isDecimal(literal.type.id) || literal.type.id.endsWith('INT'));
  if (exact && type === 'DOUBLE' && !Number.isSafeInteger(Number(digitsOf(literal))))
    return longConstantAsDouble(literal);
  const args: Bound[] = [];
  for (const child of childrenOf(node)) args.push(await simplify(connection, child, columns));
  return { name: node.try_cast ? 'TRY_CAST' : (node.name ?? node.type), type, args };
}

/** Has DuckDB work out an expression's types, so that ours cannot differ from its own. */
export async function bind(connection: DuckDBConnection, sql: string, columns: readonly ColumnNode[]): Promise<Bound> {
  const declared = columns.map(({ column, type }) => `NULL::${SQL_TYPES[type]} AS "${column.replaceAll('"', '""')}"`);
  const statement = `SELECT (${sql}\n) FROM (SELECT ${declared.join(', ') || 'NULL'})`;
  const serializer = 'json_serialize_plan($1::VARCHAR, optimize := false)';
  const [plan] = (await serialize<{ plans: Plan[] }>(connection, serializer, statement)).plans;
  const [source] = plan.children;
  if (source.type !== 'LOGICAL_PROJECTION') {
    const name = source.expressions?.[0]?.name;
    throw unsupported(name ? `The aggregate ${name}` : 'Reading or making several rows', 'Do that in `prepare`.');
  }
  return simplify(connection, plan.expressions[0], columns);
}
