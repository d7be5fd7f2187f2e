import { cellValue } from '../../../shared/model/frame/convert.ts';
import type { Store } from '../../../shared/store/index.ts';
import { identifier, openSession, readFrame, resolveSource } from '../../../shared/table/index.ts';
import type { Pipeline } from '../pipeline/types.ts';
import { wantedColumns } from '../plan/wanted.ts';
import { openPrepared } from './prepared.ts';

export interface RecordQuery {
  columns: readonly string[];
  /** What follows `FROM the prepared rows`, such as a WHERE and an ORDER BY. */
  clauses: string;
  /** Adds the pipeline's label under this name. It may use no derived column. */
  label?: string;
}

/** A few of a pipeline's prepared rows as JSON records. Given the store that training used, nothing is prepared again. */
export async function preparedRecords(
  pipeline: Pipeline,
  { columns, clauses, label }: RecordQuery,
  store?: Store,
): Promise<Record<string, unknown>[]> {
  const source = await resolveSource(pipeline.data.path);
  const session = await openSession();
  try {
    const wanted = await wantedColumns(session, pipeline, columns);
    const { relation } = await openPrepared(session, pipeline, source, wanted, store);
    const selected = [...columns.map(identifier), ...(label ? [`${pipeline.label} AS ${identifier(label)}`] : [])];
    const frame = await readFrame(session, `SELECT ${selected.join(', ')} FROM ${relation} ${clauses}`);
    return Array.from({ length: frame.rows }, (_, row) =>
      Object.fromEntries([...frame.columns].map(([name, column]) => [name, cellValue(column, row)])),
    );
  } finally {
    await session.close();
  }
}
