import { realpath } from 'node:fs/promises';
import { mapConcurrently } from '../base/concurrency.ts';
import { ForesailError, invalid, messageOf } from '../base/errors.ts';
import { bindColumns, checkDeclared } from './columns/bind.ts';
import { convertTable, spellingsAfter } from './convert.ts';
import { withCsvFiles } from './formats/csv-files.ts';
import type { CsvFile } from './formats/csv-scan.ts';
import { csvTable } from './formats/csv-table.ts';
import { detectFormat } from './formats/detect.ts';
import { jsonTable } from './formats/json-table.ts';
import { parquetTable } from './formats/parquet-table.ts';
import type { LocalFile, RawTable } from './formats/raw-table.ts';
import { relationTable } from './formats/typed-table.ts';
import { fetchFiles } from './local-files.ts';
import { checkQuery } from './prepare.ts';
import { adviceOn, firstRejected, requireFewRejected } from './rejected.ts';
import type { Session } from './session.ts';
import { declaredColumns, type ReadSettings } from './settings.ts';
import { type Counted, PREPARED, prepareRows, type TableRequest } from './shaping.ts';
import { requireIntact } from './text/bytes.ts';
import type { TextFile } from './text/text-file.ts';
import type { Source, Table, TableOptions } from './types.ts';
import { settingsForSheets, sheetAsText } from './workbook/index.ts';

const RELATION = 'foresail_table';
/** Unzipping and DuckDB's queries share Node's four background threads. */
const FILES_CHECKED_AT_ONCE = 2;

async function finish(request: TableRequest, raw: RawTable, csv?: readonly CsvFile[]): Promise<Table> {
  const { session, settings, options, shaping } = request;
  checkDeclared(
    raw,
    declaredColumns(settings).filter(({ name }) => name !== settings.trainedLayout?.label),
  );
  const before = shaping && (await prepareRows(request, shaping, raw, csv));
  const last = before
    ? await relationTable(session, PREPARED, options.prepare ? 'the result of prepare' : 'the rows that match --where')
    : raw;
  const bindings = bindColumns(last, options, before ? [] : declaredColumns(settings));
  const after = await convertTable(session, last, bindings, before ? { maxRejected: settings.maxRejected } : settings);
  await requireFewRejected(after, settings);
  await session.run(`CREATE OR REPLACE VIEW ${RELATION} AS ${after.query}`);
  if (!before) await session.run(`CREATE OR REPLACE VIEW data AS FROM ${RELATION}`);

  const counted: Counted = {
    rows: { read: (before ?? after).rows.read, rejected: (before?.rows.rejected ?? 0) + after.rows.rejected },
    async *rejected(refused) {
      if (before) yield* before.rejected();
      yield* after.rejected(refused);
    },
  };
  const examples = await firstRejected(counted);
  return {
    ...counted,
    relation: RELATION,
    rowCount: after.rows.read - after.rows.rejected,
    fields: after.fields,
    spellings: spellingsAfter(before?.spellings, after),
    available: last.columns.map(({ name }) => name),
    headerless: csv?.[0].layout.headerLines === 0,
    examples,
    notes: [...new Set([...raw.notes, ...last.notes, ...adviceOn(examples)])],
  };
}

async function readFiles(request: TableRequest, files: LocalFile[]): Promise<Table> {
  const { session, settings, options } = request;
  const detected = await detectFormat(files, settings);
  if (detected.format === 'parquet') return finish(request, await parquetTable(session, files, settings));
  if (detected.format === 'json') return finish(request, await jsonTable(session, detected.files, settings));
  const expected = [
    ...(options.columns ?? []).flatMap(({ name, aliases = [] }) => [name, ...aliases]),
    ...(request.shaping?.main.names ?? []),
  ];
  const readText = (texts: readonly TextFile[], given: ReadSettings, earlier: string[]): Promise<Table> =>
    withCsvFiles(texts, given, expected, (csv, notes) =>
      finish(request, csvTable(session, csv, settings, [...earlier, ...notes]), csv),
    );
  if (detected.format === 'csv') return readText(detected.files, settings, []);
  const notes: string[] = [];
  const sheets = await mapConcurrently(files, 1, (file) => sheetAsText(file, settings, session.memoryLimit, notes));
  return readText(sheets, settingsForSheets(settings), notes);
}

/** DuckDB knows the files by their names in the scratch folder. */
function explainReadFailure(error: unknown, files: readonly LocalFile[]): unknown {
  if (
    error instanceof ForesailError ||
    !/(IO|Invalid Input|Conversion) Error|TProtocolException|Parquet|GZIP/.test(messageOf(error))
  )
    return error;
  const message = messageOf(error)
    .split('\n')[0]
    .replace(/^.*?Error: /, '');
  const named = files
    .toReversed()
    .reduce(
      (text, { path, location }) => text.replaceAll(`${path}.tidy`, location).replaceAll(path, location),
      message,
    );
  return invalid('unreadable_data', `${files.length === 1 ? files[0].location : 'The data'} cannot be read: ${named}`);
}

/**
 * Reads a source into a relation of Foresail's field types. All rows have been checked when it returns, and it throws if
 * more of them are broken than `maxRejected` allows. A session holds one table at a time. Once `prepare` or `where` has
 * been given, it can open no further files outside its scratch folder.
 */
export async function openTable(
  session: Session,
  source: Source,
  settings: ReadSettings = {},
  options: TableOptions = {},
): Promise<Table> {
  const request: TableRequest = { session, settings, options };
  const { prepare, where } = options;
  if (prepare || where) {
    const filter = where ? await checkQuery(session, `SELECT 1 FROM data WHERE (${where}\n)`, '--where') : undefined;
    request.shaping = { filter, main: await checkQuery(session, prepare || 'FROM data', 'prepare') };
  }
  const files = await fetchFiles(session, source);
  if (request.shaping || options.confine)
    await session.confine(await Promise.all(files.map(({ path }) => realpath(path))));
  // The two run side by side, and damage outranks whatever the reader made of it.
  const [read, checked] = await Promise.allSettled([
    readFiles(request, files),
    mapConcurrently(files, FILES_CHECKED_AT_ONCE, (file) => requireIntact(file, session.signal)),
  ]);
  if (checked.status === 'rejected') throw checked.reason;
  if (read.status === 'rejected') throw explainReadFailure(read.reason, files);
  return read.value;
}
