import { describe } from '../columns/sql-types.ts';
import type { Session } from '../session.ts';
import { identifier } from '../sql.ts';
import { locateByPosition, type RawColumn, type RawTable, SURVEY_STEP } from './raw-table.ts';

/** A relation whose columns have types of their own. `fileIndex` is SQL for a row's index into `files`. */
export async function typedTable(
  session: Session,
  files: string[],
  from: string,
  fileIndex: string,
): Promise<RawTable> {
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
