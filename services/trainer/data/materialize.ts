import type { Session, Source, Table } from '../../../shared/table/index.ts';
import type { Pipeline } from '../pipeline/types.ts';

const RELATION = 'foresail_rows';
/** Files up to this share of the memory limit are worth holding. Larger ones are parsed again by each query. */
const MEMORY_SHARE = 1 / 8;

/**
 * The table with its rows copied into DuckDB, so that the queries that follow need not parse and convert the files
 * again. The result of SQL is such a copy already, and Parquet is as quick to read as one.
 */
export async function materialize(
  session: Session,
  table: Table,
  pipeline: Pipeline,
  { files }: Source,
): Promise<Table> {
  const bytes = files.reduce((sum, { size }) => sum + size, 0);
  const quick =
    (pipeline.prepare ?? pipeline.where) !== undefined || files.every(({ location }) => location.endsWith('.parquet'));
  if (quick || bytes > session.memoryLimit * MEMORY_SHARE) return table;
  await session.run(`CREATE OR REPLACE TABLE ${RELATION} AS FROM ${table.relation}`, 'Converting rows');
  return { ...table, relation: RELATION };
}
