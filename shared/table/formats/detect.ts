import { mapConcurrently } from '../../base/concurrency.ts';
import { invalid } from '../../base/errors.ts';
import type { ReadSettings } from '../settings.ts';
import { bytesAt } from '../text/bytes.ts';
import { inspectText, type TextFile } from '../text/text-file.ts';
import type { LocalFile } from './raw-table.ts';

export type Detected =
  | { format: 'parquet'; files: LocalFile[] }
  | { format: 'xlsx'; files: LocalFile[] }
  | { format: 'csv' | 'json'; files: TextFile[] };

/** Formats that people bring by mistake, by their first bytes in hexadecimal. */
const OTHER_FORMATS: [magic: string, advice: string][] = [
  ['d0cf11e0', 'is an old Excel workbook (.xls), or one with a password. Save it as .xlsx without one, or as CSV'],
  ['425a68', 'is compressed with bzip2. Unpack it, or use gzip'],
  ['28b52ffd', 'is compressed with zstd. Unpack it, or use gzip'],
  ['fd377a585a', 'is compressed with xz. Unpack it, or use gzip'],
  ['4f626a01', 'is an Avro file. Save it as Parquet'],
  ['4152524f5731', 'is an Arrow file. Save it as Parquet'],
];

/** A zip archive passes for a workbook here. */
async function kindOf(file: LocalFile, { format }: ReadSettings): Promise<'parquet' | 'xlsx' | 'text'> {
  const start = await bytesAt(file.path, 0, 8);
  if (start.toString('latin1', 0, 4) === 'PAR1' && (format ?? 'parquet') === 'parquet') return 'parquet';
  if (format === 'parquet' || (!format && /\.parquet$/i.test(file.name))) {
    throw invalid('unreadable_data', `${file.location} is not a Parquet file.`);
  }
  if (start.toString('hex').startsWith('504b0304')) return 'xlsx';
  const other = OTHER_FORMATS.find(([magic]) => start.toString('hex').startsWith(magic));
  if (other) throw invalid('unsupported_format', `${file.location} ${other[1]}.`);
  if (format === 'xlsx') throw invalid('unreadable_data', `${file.location} is not an Excel workbook.`);
  return 'text';
}

function isJson({ name, head }: TextFile, { format }: ReadSettings): boolean {
  if (format) return format === 'json' || format === 'jsonl';
  return /\.(nd)?jsonl?(\.gz)?$/i.test(name) || /^\s*(\[\s*)?\{\s*"/.test(head);
}

function requireOneFormat<Kind>(files: readonly LocalFile[], kinds: readonly Kind[]): Kind {
  const odd = kinds.findIndex((kind) => kind !== kinds[0]);
  if (odd < 0) return kinds[0];
  const pair = `${files[0].location} and ${files[odd].location}`;
  throw invalid('mixed_formats', `${pair} are in different formats. Choose one with a glob, such as *.csv.`);
}

export async function detectFormat(files: LocalFile[], settings: ReadSettings): Promise<Detected> {
  const kinds = await mapConcurrently(files, 1, (file) => kindOf(file, settings));
  const kind = requireOneFormat(files, kinds);
  if (kind !== 'text') return { format: kind, files };
  const texts: TextFile[] = [];
  for (const file of files) texts.push(await inspectText(file, settings));
  const filled = texts.filter(({ head }) => head.trim() !== '');
  if (filled.length === 0) throw invalid('no_rows', `${files[0].location} is empty.`);
  const binary = filled.find(({ head }) => head.slice(0, 1024).split(/[^\P{Cc}\t\n]/u).length > 200);
  if (binary) throw invalid('unsupported_format', `${binary.location} is not CSV, TSV, JSON, Parquet or .xlsx.`);
  const markup = filled.find(({ name, head }) => /\.xlsx?$/i.test(name) && /^\s*</.test(head));
  if (markup)
    throw invalid(
      'unsupported_format',
      `${markup.location} is HTML or XML under a workbook's name. Save it as .xlsx or CSV.`,
    );
  const json = requireOneFormat(
    filled,
    filled.map((file) => isJson(file, settings)),
  );
  return { format: json ? 'json' : 'csv', files: filled };
}
