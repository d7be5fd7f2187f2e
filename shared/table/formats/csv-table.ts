import { invalid } from '../../base/errors.ts';
import { nameKey } from '../columns/bind.ts';
import { trimmed } from '../columns/reader.ts';
import type { Session } from '../session.ts';
import type { ReadSettings } from '../settings.ts';
import { literal } from '../sql.ts';
import { locateInText, type TextFile, tidyCopy } from '../text/text-file.ts';
import { type CsvLayout, detectLayout } from './csv-layout.ts';
import { asUntidy, type CsvFile, clearRejects, collectRejects, readCsv, UNREAD } from './csv-scan.ts';
import { withPartitions } from './partitions.ts';
import { marksOf, type RawColumn, type RawTable, runsOf, SURVEY_STEP } from './raw-table.ts';

/** A name for each cell that tells apart two columns of one name. */
function identities(names: readonly string[]): string[] {
  const seen = new Map<string, number>();
  return names.map(nameKey).map((key) => {
    seen.set(key, (seen.get(key) ?? 0) + 1);
    return `${seen.get(key)}:${key}`;
  });
}

/** Whether a row's cells are all blank. The first cell nearly always settles it. */
function isEmptyRow(width: number): string {
  const cells = Array.from({ length: width }, (_, at) => `r${at}`);
  return `CASE WHEN r0 >= '!' THEN false ELSE ${trimmed(`concat(${cells})`)} = '' END`;
}

function faultOf({ totals }: CsvLayout): string {
  const same = totals?.map((cell, at) => `${trimmed(`coalesce(r${at}, '')`)} = ${literal(cell)}`);
  return same ? `CASE WHEN ${same.join(' AND ')} THEN 'the row holds totals, not data' END` : 'NULL::VARCHAR';
}

/** Files may order and spell their columns differently, as long as each has those in use. */
export function csvTable(
  session: Session,
  files: readonly CsvFile[],
  settings: ReadSettings,
  notes: string[],
): RawTable {
  const known = new Map<string, RawColumn>();
  for (const { layout } of files) {
    for (const [at, id] of identities(layout.names).entries()) {
      if (!known.has(id))
        known.set(id, { name: layout.names[at], sql: `c${known.size}`, sqlType: 'VARCHAR', text: 'csv' });
    }
  }

  function select(members: CsvFile[], first: number, used: readonly RawColumn[], options: string): string {
    const { layout, location } = members[0];
    const ids = identities(layout.names);
    const cells = [...known]
      .filter(([, column]) => used.includes(column))
      .map(([id, { name, sql, mayBeAbsent }]) => {
        if (ids.includes(id)) return `r${ids.indexOf(id)} AS ${sql}`;
        if (mayBeAbsent) return `NULL::VARCHAR AS ${sql}`;
        throw invalid('missing_column', `${location} lacks the column "${name}", which other files have.`);
      });
    return `SELECT (file_index + ${first})::INTEGER AS __file, ${isEmptyRow(ids.length)} AS __empty, ${faultOf(layout)} AS __fault, ${cells}
      FROM ${readCsv(
        members,
        ids.map(() => 'VARCHAR'),
        options,
      )}`;
  }
  const runs = runsOf(files, ({ layout, gzip }) => [layout, gzip]);
  const scanAll = (used: readonly RawColumn[], options: string): string =>
    `(${runs.map(({ members, first }) => select(members, first, used, options)).join(' UNION ALL ')})`;
  // Under `ignore_errors` alone, DuckDB can drop the good rows that follow a stray quote.
  const quietly = 'store_rejects = true, rejects_limit = 1';

  return {
    files: files.map(({ location }) => location),
    columns: withPartitions([...known.values()], files),
    notes,
    hasLines: true,
    hasFaults: files.some(({ layout }) => layout.totals),
    eitherDecimalMark: files.some(
      ({ layout: { delimiter } }) => delimiter === ';' || (settings.trainedDecimal === ',' && delimiter !== ','),
    ),
    scan: (used, file) =>
      file === undefined ? scanAll(used, quietly) : `(${select([files[file]], file, used, quietly)})`,
    async survey<Row>(used: readonly RawColumn[], query: (scan: string) => string) {
      await clearRejects(session);
      const rows = await session.all<Row>(query(scanAll(used, 'store_rejects = true')), SURVEY_STEP);
      return { rows, unread: await collectRejects(session, files) };
    },
    locate(file, marks) {
      const { layout } = files[file];
      const preamble = layout.skip + layout.headerLines;
      // With one column, a blank line is scanned as a row with a missing value.
      const shape = {
        ...layout,
        skip: preamble,
        preamble,
        ignores: (text: string) => text === '' && layout.names.length > 1,
      };
      const unread = marksOf(
        session,
        `SELECT record, "column", reason, NULL FROM ${UNREAD} WHERE file = ${file} ORDER BY record`,
      );
      return locateInText(files[file], shape, marks, unread);
    },
  };
}

/** Finds the files' layouts and runs `read`, again with tidy copies of any files that turn out to need them. */
export async function withCsvFiles<Result>(
  texts: readonly TextFile[],
  settings: ReadSettings,
  expected: readonly string[],
  read: (files: readonly CsvFile[], notes: string[]) => Promise<Result>,
): Promise<Result> {
  const notes: string[] = [];
  const files: CsvFile[] = [];
  for (const text of texts) {
    // One odd first row must not make a later file lose it as a header, so the first file speaks for all.
    const first = files.at(0)?.layout;
    const hints = first ? { ...settings, header: first.headerLines > 0 } : settings;
    files.push({ ...text, layout: detectLayout(text, hints, first?.names ?? expected, first ? [] : notes) });
  }
  const tidied = new Set<number>();
  for (let untidy = [...files.keys()].filter((at) => files[at].untidy); ; ) {
    for (const at of untidy) {
      const { layout } = files[at];
      files[at] = {
        ...(await tidyCopy(files[at], { ...layout, skip: layout.skip + layout.headerLines }, notes)),
        layout,
      };
      tidied.add(at);
    }
    try {
      return await read(files, [...notes]);
    } catch (error) {
      const found = asUntidy(error, files);
      if (!found) throw error;
      untidy = found.indexes.filter((at) => !tidied.has(at));
      if (untidy.length === 0)
        throw invalid('unreadable_data', `${files[found.indexes[0]].location} cannot be read: ${found.reason}.`);
    }
  }
}
