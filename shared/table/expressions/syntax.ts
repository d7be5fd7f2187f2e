import type { DuckDBConnection } from '@duckdb/node-api';
import { invalid } from '../../base/errors.ts';
import type { SqlType } from './types.ts';

export interface SerializedType {
  id: string;
  type_info?: { width?: number; scale?: number } | null;
}

export interface SerializedValue {
  type: SerializedType;
  is_null: boolean;
  value?: string | number | boolean | { upper: string | number; lower: string | number };
}

/** The fields we read of DuckDB's serialized expressions, before and after binding. */
export interface Syntax {
  class?: string;
  type: string;
  alias?: string;
  value?: SerializedValue;
  column_names?: string[];
  function_name?: string;
  cast_type?: SerializedType;
  try_cast?: boolean;
  name?: string;
  index?: number;
  return_type?: SerializedType;
  children?: Syntax[];
  child?: Syntax;
  input?: Syntax;
  left?: Syntax;
  right?: Syntax;
  lower?: Syntax;
  upper?: Syntax;
  case_checks?: { when_expr: Syntax; then_expr: Syntax }[];
  else_expr?: Syntax;
}

export interface Select {
  type: string;
  select_list?: Syntax[];
  from_table?: { type: string; table_name?: string; alias?: string; column_name_alias?: string[]; sample?: unknown };
  where_clause?: Syntax;
  modifiers?: { type: string }[];
  cte_map?: { map?: unknown[] };
  group_expressions?: Syntax[];
  aggregate_handling?: string;
  having?: Syntax;
  qualify?: Syntax;
  sample?: unknown;
}

export function childrenOf(node: Syntax): Syntax[] {
  const branches = (node.case_checks ?? []).flatMap((check) => [check.when_expr, check.then_expr]);
  const named = [node.child, node.input, node.left, node.right, node.lower, node.upper, ...branches, node.else_expr];
  return node.children ?? named.filter((child) => child !== undefined && child !== null);
}

export function descendantsOf(node: Syntax): Syntax[] {
  return [node, ...childrenOf(node).flatMap(descendantsOf)];
}

export function typeName({ id, type_info: info }: SerializedType): SqlType {
  return id === 'DECIMAL' ? `DECIMAL(${info?.width},${info?.scale ?? 0})` : id;
}

/** An integer or decimal constant's digits. */
export function digitsOf({ value }: SerializedValue): bigint {
  return typeof value === 'object' ? (BigInt(value.upper) << 64n) + BigInt(value.lower) : BigInt(value ?? 0);
}

/** Strings, then the numbers that JSON.parse would round or reject. */
const JSON_TOKEN = /"(?:[^"\\]|\\.)*"|(?<=:)(?:-?\d{16,}(?=[,}])|-?Infinity|NaN)/g;

/** Runs one of DuckDB's serializers on a statement. Nothing in the statement is executed. */
export async function serialize<T>(connection: DuckDBConnection, serializer: string, statement: string): Promise<T> {
  const [[json]] = (await connection.runAndReadAll(`SELECT ${serializer}`, [statement])).getRows();
  const result = JSON.parse(String(json).replace(JSON_TOKEN, (token) => (token[0] === '"' ? token : `"${token}"`)));
  if (!result.error) return result;
  const cause = String(result.error_message)
    .split(/\n\s*(?:Candidate|LINE)/)[0]
    .replace(/\s+/g, ' ')
    .trim();
  throw invalid(
    'invalid_expression',
    cause.charAt(0).toUpperCase() + cause.slice(1) + (/[.?]$/.test(cause) ? '' : '.'),
  );
}

export async function parseStatements(connection: DuckDBConnection, sql: string): Promise<Select[]> {
  const serializer = 'json_serialize_sql($1::VARCHAR, skip_null := true)';
  const { statements } = await serialize<{ statements: { node: Select }[] }>(connection, serializer, sql);
  return statements.map((statement) => statement.node);
}

/** The names of a query's clauses that reach beyond one row. */
export function clausesOf(select: Select): string[] {
  if (select.type !== 'SELECT_NODE')
    return [select.type === 'SET_OPERATION_NODE' ? 'UNION, EXCEPT or INTERSECT' : 'WITH'];
  const present = {
    WITH: select.cte_map?.map?.length,
    'GROUP BY': select.group_expressions?.length || select.aggregate_handling === 'FORCE_AGGREGATES',
    HAVING: select.having,
    QUALIFY: select.qualify,
    TABLESAMPLE: select.sample ?? select.from_table?.sample,
  };
  const modifiers = (select.modifiers ?? []).map(({ type }) =>
    type.replace('_MODIFIER', '').replace('ORDER', 'ORDER BY'),
  );
  return [...Object.entries(present).flatMap(([name, value]) => (value ? [name] : [])), ...modifiers];
}
