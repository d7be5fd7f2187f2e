import { isUtf8 } from 'node:buffer';
import { stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { invalid } from '../../../shared/base/errors.ts';
import { type Environment, hadoopUrl, isRemote } from '../../../shared/store/index.ts';
import { nameKey, repeatedKeys } from '../../../shared/table/columns/bind.ts';
import { detectLayouts } from '../../../shared/table/formats/csv-layout.ts';
import { sampleRows } from '../../../shared/table/formats/csv-sample.ts';
import { detectFormat } from '../../../shared/table/formats/detect.ts';
import { partitionsOf, withPartitions } from '../../../shared/table/formats/partitions.ts';
import type { LocalFile } from '../../../shared/table/formats/raw-table.ts';
import {
  literal,
  missingText,
  type ReadSettings,
  type Session,
  type Source,
  type SourceFile,
  sourceOf,
} from '../../../shared/table/index.ts';
import { fetchFiles } from '../../../shared/table/local-files.ts';
import { readBytes } from '../../../shared/table/text/bytes.ts';
import { UNMARKED } from '../../../shared/table/text/encoding.ts';
import type { TextFile } from '../../../shared/table/text/text-file.ts';
import type { FileGroup, JobData } from './job.ts';

/** How the files are written, and a small copy of their first rows to plan from. */
export interface FileSurvey extends Pick<JobData, 'format' | 'groups' | 'partitions' | 'writtenByDuckdb'> {
  sample: Source;
  /** Whether the sample holds every row. */
  complete: boolean;
}

/** Room for the 20,000 rows from which local training decides types, unless they are very wide. */
const SAMPLE_BYTES = 8 << 20;
const SAMPLE_ROWS = 20_000;
const PLAIN: Omit<FileGroup, 'paths'> = {
  encoding: 'utf-8',
  delimiter: '',
  quote: '',
  names: [],
  preamble: [],
  header: null,
  totals: null,
  multiline: false,
};

function unsupported({ location }: SourceFile, what: string): Error {
  return invalid('unsupported_format', `${location} ${what}. Spark cannot read that; convert it, or train locally.`);
}

function firstFiles(files: readonly SourceFile[]): SourceFile[] {
  let bytes = 0;
  return files.filter(({ size }) => {
    bytes += size;
    return bytes - size < SAMPLE_BYTES;
  });
}

async function startOf(file: LocalFile): Promise<{ bytes: Buffer; whole: boolean }> {
  const blocks: Buffer[] = [];
  let length = 0;
  for await (const block of readBytes(file)) {
    blocks.push(block);
    length += block.length;
    if (length > SAMPLE_BYTES) break;
  }
  const [bytes, whole] = [Buffer.concat(blocks), length <= SAMPLE_BYTES];
  return { bytes: whole ? bytes : bytes.subarray(0, bytes.lastIndexOf('\n') + 1 || undefined), whole };
}

const isArray = ({ head }: TextFile): boolean => /^\s*\[/.test(head);

/** Whether a quoted cell runs over a line end. */
function spansLines(text: string, { delimiter, quote }: Pick<FileGroup, 'delimiter' | 'quote'>): boolean {
  const [mark, edge] = [delimiter, quote].map((sign) => sign.replace(/[^\w\s]/g, '\\$&'));
  if (!quote || !text.includes(quote)) return false;
  const cells = text.matchAll(
    new RegExp(`(?:^|${mark})${edge}((?:[^${edge}]|${edge}${edge}){0,20000})${edge}(?=${mark}|$)`, 'gm'),
  );
  return [...cells].some(([, cell]) => cell.includes('\n'));
}

function csvGroups(files: TextFile[], settings: ReadSettings, expected: readonly string[]): Omit<FileGroup, 'paths'>[] {
  const wanted = new Set(expected.map(nameKey));
  return detectLayouts(files, settings, expected, []).map(
    ({ skip, headerLines, delimiter, quote, names, units, totals }, at) => {
      const file = files[at];
      const lines = file.head.split('\n');
      const preamble = lines.slice(0, skip + headerLines);
      if (spansLines(preamble.join('\n'), { delimiter, quote }))
        throw unsupported(file, 'has a header or a title of several lines');
      // The driver finds a column by its name in lower case.
      const repeated = [...repeatedKeys(names)].find((key) => wanted.has(key));
      if (repeated) throw unsupported(file, `has two columns named "${repeated}", letter case aside`);
      const header = headerLines > 0 ? preamble[skip] : null;
      // The driver leaves out the preamble's lines wherever they stand.
      if (units) preamble.push(lines[sampleRows(lines, preamble.length, { delimiter, quote })[0].above]);
      return { ...PLAIN, delimiter, quote, names, preamble, header, totals: totals ?? null };
    },
  );
}

/** The driver reads partition values as text from the folders' names, so those must say what a Delta table's log says. */
function partitionNames(files: readonly SourceFile[]): string[] {
  const names = new Set(withPartitions([], files).map(({ name }) => name));
  for (const file of files) {
    const folders = partitionsOf(file.location);
    for (const [name, value] of Object.entries(file.delta?.partition ?? {})) {
      if (!folders.has(name) || (folders.get(name) || null) !== value)
        throw unsupported(file, `is in a Delta table whose folders do not give its partition values`);
      if (value !== null && (value !== value.trim() || missingText(name, {}).includes(value)))
        throw unsupported(
          file,
          `is in a Delta table with the partition value "${value}", which would be trimmed or taken for missing`,
        );
      names.add(name);
    }
  }
  return [...names];
}

async function surveyText(
  session: Session,
  { format, files }: { format: 'csv' | 'json'; files: TextFile[] },
  settings: ReadSettings,
  expected: readonly string[],
): Promise<{ layouts: Omit<FileGroup, 'paths'>[]; copies: SourceFile[]; complete: boolean }> {
  for (const file of files) {
    if (/^(utf-?(16|32)|ucs)/i.test(file.encoding)) throw unsupported(file, `is in ${file.encoding}`);
    if (file.gzip !== file.name.endsWith('.gz')) throw unsupported(file, 'must end in .gz exactly if it is gzipped');
    if (format === 'json' && /^\s*\{[ \t]*\n/.test(file.head)) throw unsupported(file, 'spreads records over lines');
  }
  const layouts =
    format === 'csv'
      ? csvGroups(files, settings, expected)
      : files.map((file) => ({ ...PLAIN, multiline: isArray(file) }));
  const copies: SourceFile[] = [];
  let [complete, multiline, legacy] = [true, false, false];
  for (const [at, file] of firstFiles(files).entries()) {
    const { bytes, whole } = await startOf(files[at]);
    const location = join(session.folder, `sample-${at}`);
    // Part of an array is not JSON.
    const asIs = whole || layouts[at].multiline;
    if (!asIs) await writeFile(location, bytes);
    copies.push({ ...file, location: asIs ? files[at].path : location });
    complete &&= asIs;
    multiline ||= spansLines(bytes.toString('latin1'), layouts[at]);
    legacy ||= !isUtf8(bytes);
  }
  for (const [at, { encoding }] of files.entries()) {
    layouts[at].encoding = encoding === UNMARKED ? (legacy ? 'windows-1252' : 'utf-8') : encoding;
    layouts[at].multiline ||= multiline;
  }
  return { layouts, copies, complete };
}

async function copyParquet(session: Session, file: LocalFile, at: number): Promise<SourceFile> {
  const location = join(session.folder, `sample-${at}.parquet`);
  const rows = `FROM read_parquet(${literal(file.path)}, hive_partitioning = false) LIMIT ${SAMPLE_ROWS}`;
  await session.run(`COPY (${rows}) TO ${literal(location)} (FORMAT parquet)`);
  return { ...file, location, size: (await stat(location)).size };
}

async function anyByDuckdb(session: Session, files: readonly LocalFile[]): Promise<boolean> {
  const footers = `parquet_file_metadata([${files.map(({ path }) => literal(path))}])`;
  return (await session.all(`SELECT 1 FROM ${footers} WHERE created_by ILIKE 'duckdb%' LIMIT 1`)).length > 0;
}

/**
 * Looks at the start of every file on disk. Of blobs it downloads only the first, and takes the rest to be like the
 * first; the driver checks that their headers are. `expected` are names that a header would hold.
 */
export async function surveyFiles(
  session: Session,
  source: Source,
  settings: ReadSettings,
  expected: readonly string[],
  env: Environment,
): Promise<FileSurvey> {
  const seen = isRemote(source.location) ? firstFiles(source.files) : source.files;
  const detected = await detectFormat(await fetchFiles(session, sourceOf(source.location, seen)), settings);
  if (detected.format === 'xlsx') throw unsupported(seen[0], 'is an Excel workbook or another zip archive');
  const { layouts, copies, complete } =
    detected.format === 'parquet'
      ? { layouts: [], copies: [] as SourceFile[], complete: false }
      : await surveyText(session, detected, settings, expected);
  if (detected.format === 'parquet') {
    for (const at of firstFiles(seen).keys()) copies.push(await copyParquet(session, detected.files[at], at));
  }

  const layoutAt = new Map(detected.files.map(({ location }, at) => [location, layouts[at] ?? PLAIN]));
  const groups = new Map<string, FileGroup>();
  for (const [at, { location }] of source.files.entries()) {
    // Files that hold only white space have no layout.
    if (at < seen.length && !layoutAt.has(location)) continue;
    const layout = layoutAt.get(location) ?? layouts[0] ?? PLAIN;
    const key = JSON.stringify(layout);
    if (!groups.has(key)) groups.set(key, { ...layout, paths: [] });
    groups.get(key)?.paths.push(hadoopUrl(location, env));
  }
  return {
    format: detected.format,
    groups: [...groups.values()],
    partitions: partitionNames(source.files),
    writtenByDuckdb: detected.format === 'parquet' && (await anyByDuckdb(session, detected.files)),
    sample: sourceOf(source.location, copies),
    complete: complete && copies.length === source.files.length,
  };
}
