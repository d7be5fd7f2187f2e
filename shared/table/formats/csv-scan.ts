import { messageOf } from '../../base/errors.ts';
import type { Session } from '../session.ts';
import { literal, literalList } from '../sql.ts';
import { MAX_RECORD_BYTES } from '../text/records.ts';
import type { TextFile } from '../text/text-file.ts';
import type { CsvLayout } from './csv-layout.ts';

export const OPEN_QUOTE = 'a quote is not closed where its cell ends';

export interface CsvFile extends TextFile {
  layout: CsvLayout;
}

/** DuckDB's reader over files of one layout, with cells named `r0`, `r1` and so on. */
export function readCsv(files: readonly CsvFile[], sqlTypes: readonly string[], options: string): string {
  const { layout, gzip } = files[0];
  // The header is skipped like a title, so that its width and quoting cannot matter.
  return `read_csv(${literalList(files.map(({ path }) => path))}, auto_detect = false, hive_partitioning = false,
    header = false, skip = ${layout.skip + layout.headerLines}, delim = ${literal(layout.delimiter)},
    quote = ${literal(layout.quote)}, escape = ${literal(layout.quote)}, compression = '${gzip ? 'gzip' : 'uncompressed'}',
    max_line_size = ${MAX_RECORD_BYTES}, buffer_size = ${MAX_RECORD_BYTES * 4},
    columns = {${sqlTypes.map((type, at) => `r${at}: '${type}'`)}}, ${options})`;
}

/** Some files turned out, further down, to need a tidy copy. */
class UntidyFiles extends Error {
  constructor(
    readonly indexes: number[],
    readonly reason: string,
  ) {
    super(reason);
  }
}

/** Recognises DuckDB's giving up on a file whose line ends change. */
export function asUntidy(error: unknown, files: readonly CsvFile[]): UntidyFiles | undefined {
  if (error instanceof UntidyFiles) return error;
  const message = messageOf(error);
  if (!/CSV Parser state machine|Parallel CSV Reader/i.test(message)) return undefined;
  const named = files.findIndex(({ path }) => message.includes(`${path}\n`));
  return new UntidyFiles(named < 0 ? [...files.keys()] : [named], 'its quotes or line ends make no sense');
}

/** The table of records that DuckDB could not read: an empty row has an empty `reason`, and `values` are the cells that failed a cast. */
export const UNREAD = 'foresail_unread';

export async function clearRejects(session: Session): Promise<void> {
  await session.run('DROP TABLE IF EXISTS temp.reject_errors; DROP TABLE IF EXISTS temp.reject_scans');
}

/** Moves what a scan with `store_rejects` set aside into UNREAD, and counts it for each file. */
export async function collectRejects(session: Session, files: readonly CsvFile[]): Promise<number[]> {
  const paths = literalList(files.map(({ path }) => path));
  const errors = `(SELECT *, list_position(${paths}, file_path) - 1 AS file FROM reject_errors JOIN reject_scans USING (scan_id, file_id))`;
  const untidy = await session.all<{ file: number }>(`SELECT DISTINCT file FROM ${errors}
    WHERE error_type IN ('INVALID ENCODING', 'INVALID STATE') OR (error_type IN ('UNQUOTED VALUE', 'LINE SIZE OVER MAXIMUM')
      AND regexp_matches(trim(csv_line, chr(10) || chr(13)), '[\\r\\n]'))`);
  const fixable = untidy.map(({ file }) => file).filter((file) => !files[file].path.endsWith('.tidy'));
  if (fixable.length > 0) throw new UntidyFiles(fixable, 'it has an open quote or is not UTF-8');

  const found = `TRY_CAST(regexp_extract(error_message, 'Found: (\\d+)', 1) AS INTEGER)`;
  const widths = `[${files.map(({ layout }) => layout.names.length)}][file + 1]`;
  const any = (type: string): string => `bool_or(error_type = '${type}')`;
  const misshapen = `bool_or(error_type <> 'CAST')`;
  await session.run(`CREATE OR REPLACE TABLE ${UNREAD} AS SELECT file, line AS record, NULL::VARCHAR AS "column",
      CASE WHEN NOT ${misshapen} THEN min(column_idx) - 1 END AS cell,
      CASE WHEN bool_or(trim(csv_line, ${literal(' \t\r\n"\u001a')} || delimiter) = '') THEN ''
        WHEN ${any('UNQUOTED VALUE')} THEN ${literal(OPEN_QUOTE)}
        WHEN ${any('LINE SIZE OVER MAXIMUM')} THEN 'the row is longer than ${MAX_RECORD_BYTES >> 20} MiB'
        WHEN ${any('TOO MANY COLUMNS')} THEN concat('the row has ', max(${found}), ' cells instead of ', ${widths})
        WHEN ${any('MISSING COLUMNS')} THEN concat('the row has ', min(${found}), ' of ', ${widths}, ' cells')
        ELSE arg_min(error_message, column_idx) END AS reason,
      CASE WHEN NOT ${misshapen} THEN list({cell: column_idx - 1, text: regexp_extract(error_message, '(?s)string "(.*)" to ''', 1)}
        ORDER BY column_idx) END AS "values"
    FROM ${errors} GROUP BY file, line`);
  await clearRejects(session);
  const counts = await session.all<{ file: number; rows: number }>(
    `SELECT file, count(*) AS rows FROM ${UNREAD} WHERE reason <> '' GROUP BY 1`,
  );
  const byFile = new Map(counts.map(({ file, rows }) => [file, rows]));
  return files.map((_, file) => byFile.get(file) ?? 0);
}
