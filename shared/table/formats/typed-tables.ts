import { invalid } from '../../base/errors.ts';
import { nameKey } from '../columns/bind.ts';
import { describe } from '../columns/sql-types.ts';
import type { Session } from '../session.ts';
import type { ReadSettings } from '../settings.ts';
import { identifier, literalList } from '../sql.ts';
import { withPartitions } from './partitions.ts';
import { type LocalFile, locateByPosition, type RawColumn, type RawTable, SURVEY_STEP } from './raw-table.ts';

async function typedTable(session: Session, files: string[], from: string, fileIndex: string): Promise<RawTable> {
  const described = await describe(session, from);
  const all = `(SELECT *, ${fileIndex}::INTEGER AS __file, false AS __empty FROM ${from})`;
  return {
    files,
    columns: described.map(
      ({ name, type }): RawColumn => ({ name: name.trim(), sql: identifier(name), sqlType: type }),
    ),
    notes: [],
    scan: (_, file) => (file === undefined ? all : `(FROM ${all} WHERE __file = ${file})`),
    survey: async (_, query) => ({ rows: await session.all(query(all), SURVEY_STEP), unread: [] }),
    locate: (file, marks) => locateByPosition(files[file], marks),
  };
}

/** A table of the session, such as the result of `prepare`, under the name that messages give it. */
export function relationTable(session: Session, relation: string, name: string): Promise<RawTable> {
  return typedTable(session, [name], relation, '0');
}

/** Files are joined by column name, which would quietly fill a column that one of them lacks with nulls. */
async function requireEverywhere(session: Session, files: LocalFile[], used: readonly RawColumn[]): Promise<void> {
  const schemas = await session.all<{ path: string; names: string[] }>(
    `SELECT file_name AS path, list(name) AS names FROM parquet_schema(${literalList(files.map(({ path }) => path))}) GROUP BY 1`,
  );
  for (const { path, names } of schemas) {
    const keys = new Set(names.map(nameKey));
    const absent = used.find((column) => !column.text && !column.mayBeAbsent && !keys.has(nameKey(column.name)));
    if (!absent) continue;
    const { location } = files.find((file) => file.path === path) as LocalFile;
    const advice = 'Set data.absent to missing if its rows should have no value there.';
    throw invalid('missing_column', `${location} lacks the column "${absent.name}", which other files have. ${advice}`);
  }
}

async function scanParquet(session: Session, files: LocalFile[]): Promise<RawTable> {
  const paths = literalList(files.map(({ path }) => path));
  const locations = files.map(({ location }) => location);
  const scan = (options: string, fileIndex: string): Promise<RawTable> =>
    typedTable(session, locations, `read_parquet(${paths}, ${options})`, fileIndex);
  const options = 'union_by_name = true, hive_partitioning = false';
  const table = await scan(options, 'file_index');
  if (!table.columns.some(({ name }) => name.toLowerCase() === 'file_index')) return table;
  // A column of the user's own hides the one that DuckDB provides.
  const byPath = await scan(`${options}, filename = '__path'`, `(list_position(${paths}, __path) - 1)`);
  return { ...byPath, columns: table.columns };
}

export async function parquetTable(session: Session, files: LocalFile[], settings: ReadSettings): Promise<RawTable> {
  const table = await scanParquet(session, files);
  return {
    ...table,
    columns: withPartitions(table.columns, files),
    async survey(used, query) {
      if (files.length > 1 && settings.absent !== 'missing') await requireEverywhere(session, files, used);
      return table.survey(used, query);
    },
  };
}
