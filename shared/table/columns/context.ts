import { quoteValue } from '../../base/errors.ts';
import { marksOf, type RawColumn, type RawTable, SURVEY_STEP } from '../formats/raw-table.ts';
import type { Session } from '../session.ts';
import type { ReadSettings } from '../settings.ts';
import type { Context } from './reader.ts';

/** The context in which a table's columns are converted. Each question that it answers costs a pass over `used`. */
export function columnContext(
  session: Session,
  table: RawTable,
  used: readonly RawColumn[],
  settings: ReadSettings,
): Context {
  const notes = table.notes;

  async function findExample(value: string, condition: string): Promise<string | undefined> {
    const [found] = await session.all<{ file: number }>(
      `SELECT __file AS file FROM ${table.scan(used)} WHERE ${condition} LIMIT 1`,
    );
    if (!found) return undefined;
    const first = `SELECT __ordinal, '', ${value}, NULL
      FROM (SELECT *, row_number() OVER () AS __ordinal FROM ${table.scan(used, found.file)}) WHERE ${condition} LIMIT 1`;
    for await (const row of table.locate(found.file, marksOf(session, first))) {
      if (row.column === '') return `${quoteValue(row.reason)} (${row.file}, line ${row.line})`;
    }
    return `a value in ${table.files[found.file]}`;
  }

  return {
    settings,
    eitherDecimalMark: table.eitherDecimalMark ?? false,
    decimalMarks: [],
    dateOrders: [],
    notes,
    example: async (value, condition) => (await findExample(value, condition)) ?? 'a value',
    async noteAny({ name, raw }, condition, words) {
      const example = await findExample(`CAST(${raw.sql} AS VARCHAR)`, condition);
      if (example) notes.push(`In column "${name}", ${example} ${words}.`);
    },
    tally: (value, condition) =>
      session.all(
        `SELECT ${value} AS value, count(*) AS rows FROM ${table.scan(used)} WHERE ${condition} GROUP BY 1 ORDER BY 2 DESC, 1`,
        SURVEY_STEP,
      ),
    async count(conditions) {
      const counts = conditions.map((condition) => `count(*) FILTER (${condition})::DOUBLE`);
      const query = `SELECT [${counts}] AS rows FROM ${table.scan(used)} WHERE NOT __empty`;
      return (await session.all<{ rows: number[] }>(query, SURVEY_STEP))[0].rows;
    },
  };
}
