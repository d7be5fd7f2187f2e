import { invalid } from '../../base/errors.ts';
import type { ReadSettings } from '../settings.ts';
import { bytesAt } from '../text/bytes.ts';
import { inspectText, type TextFile } from '../text/text-file.ts';
import type { LocalFile } from './raw-table.ts';

export type Detected = { format: 'parquet'; files: LocalFile[] } | { format: 'csv' | 'json'; files: TextFile[] };

/** Formats that people bring by mistake, by their first bytes in hexadecimal. */
const OTHER_FORMATS: [magic: string, advice: string][] = [
  ['504b0304', 'is a zip archive or an Excel workbook. Unpack it, or save the sheet as CSV'],
  ['d0cf11e0', 'is an Excel workbook. Save the sheet as CSV'],
  ['425a68', 'is compressed with bzip2. Unpack it, or use gzip'],
  ['28b52ffd', 'is compressed with zstd. Unpack it, or use gzip'],
  ['fd377a585a', 'is compressed with xz. Unpack it, or use gzip'],
  ['4f626a01', 'is an Avro file. Save it as Parquet'],
  ['4152524f5731', 'is an Arrow file. Save it as Parquet'],
];

async function isParquet(file: LocalFile, { format }: ReadSettings): Promise<boolean> {
  const start = await bytesAt(file.path, 0, 8);
  if (start.toString('latin1', 0, 4) === 'PAR1' && (format ?? 'parquet') === 'parquet') return true;
  if (format === 'parquet' || (!format && /\.parquet$/i.test(file.name))) {
    throw invalid('unreadable_data', `${file.location} is not a Parquet file.`);
  }
  const other = OTHER_FORMATS.find(([magic]) => start.toString('hex').startsWith(magic));
  if (other) throw invalid('unsupported_format', `${file.location} ${other[1]}.`);
  return false;
}

function isJson({ name, head }: TextFile, { format }: ReadSettings): boolean {
  if (format) return format === 'json' || format === 'jsonl';
  return /\.(nd)?jsonl?(\.gz)?$/i.test(name) || /^\s*(\[\s*)?\{\s*"/.test(head);
}

function requireOneFormat(files: readonly LocalFile[], kinds: readonly boolean[]): boolean {
  const odd = kinds.indexOf(!kinds[0]);
  if (odd < 0) return kinds[0];
  const pair = `${files[0].location} and ${files[odd].location}`;
  throw invalid('mixed_formats', `${pair} are in different formats. Choose one with a glob, such as *.csv.`);
}

export async function detectFormat(files: LocalFile[], settings: ReadSettings): Promise<Detected> {
  const parquet: boolean[] = [];
  for (const file of files) parquet.push(await isParquet(file, settings));
  if (requireOneFormat(files, parquet)) return { format: 'parquet', files };
  const texts: TextFile[] = [];
  for (const file of files) texts.push(await inspectText(file, settings));
  const filled = texts.filter(({ head }) => head.trim() !== '');
  if (filled.length === 0) throw invalid('no_rows', `${files[0].location} is empty.`);
  const binary = filled.find(({ head }) => head.slice(0, 1024).split(/[^\P{Cc}\t\n]/u).length > 200);
  if (binary) throw invalid('unsupported_format', `${binary.location} is not CSV, TSV, JSON or Parquet.`);
  const json = requireOneFormat(
    filled,
    filled.map((file) => isJson(file, settings)),
  );
  return { format: json ? 'json' : 'csv', files: filled };
}
