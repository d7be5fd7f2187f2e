import { DuckDBInstance } from '@duckdb/node-api';
import { clausesOf, parseStatements, type Select, type Syntax } from '../../../../shared/table/expressions/syntax.ts';
import { toDuckDbSpelling } from './dialect.ts';
import { type Formula, formulaOf } from './formula.ts';

export interface Item {
  /** Absent when Spark would make one up from the expression's text. */
  name?: string;
  formula: Formula;
}

export interface Statement {
  star: boolean;
  items: Item[];
  where?: Formula;
  /** What keeps it from being a row-wise SELECT. */
  unsupported: string[];
}

/** Starting DuckDB takes far longer than parsing, so one idle, empty instance is kept. */
let parser: Promise<DuckDBInstance> | undefined;

async function parse(statement: string): Promise<Select[]> {
  const sql = toDuckDbSpelling(statement);
  const settings = { threads: '1', enable_external_access: 'false', autoinstall_known_extensions: 'false' };
  parser ??= DuckDBInstance.create(':memory:', settings);
  const connection = await (await parser).connect();
  try {
    return await parseStatements(connection, sql);
  } finally {
    connection.closeSync();
  }
}

/** A column keeps its name through a cast. */
function implicitName(formula: Formula): string | undefined {
  if ('column' in formula) return formula.column;
  return 'name' in formula && formula.name === 'cast' ? implicitName(formula.args[0]) : undefined;
}

/** Throws a ForesailError if the text cannot be parsed. */
export async function readStatement(statement: string): Promise<Statement> {
  const [select, ...others] = await parse(statement);
  if (!select || others.length > 0) return { star: false, items: [], unsupported: ['anything but one SELECT'] };
  const unsupported = clausesOf(select);
  const from = select.from_table;
  if (from && from.table_name !== '__THIS__')
    unsupported.push(from.type === 'JOIN' ? 'JOIN' : 'a FROM other than __THIS__');
  if (from?.column_name_alias?.length) unsupported.push('a list of column names after the table');
  const tables = ['__this__', from?.alias?.toLowerCase() ?? ''];
  const listed: Syntax[] = select.select_list ?? [];
  const items = listed
    .filter((node) => node.class !== 'STAR')
    .map((node) => {
      const formula = formulaOf(node, tables);
      return { name: node.alias || implicitName(formula), formula };
    });
  const where = select.where_clause && formulaOf(select.where_clause, tables);
  return { star: items.length < listed.length, items, where, unsupported };
}
