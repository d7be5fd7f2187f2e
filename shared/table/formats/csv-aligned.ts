import { stat, writeFile } from 'node:fs/promises';
import type { ReadSettings } from '../settings.ts';
import { decodeText } from '../text/encoding.ts';
import { NO_QUOTING, splitRecords } from '../text/records.ts';
import { inspectText, type TextFile } from '../text/text-file.ts';
import { detectDialect } from './csv-dialect.ts';

/** One space between cells, and none around the line. */
const squeezed = (line: string): string => line.trim().replace(/("[^"]*")| +/g, (_, quoted?: string) => quoted ?? ' ');

export function isAligned(file: TextFile, settings: ReadSettings): boolean {
  if (settings.delimiter || !/^ | {2}| $/m.test(file.head) || file.head.includes('\t')) return false;
  return detectDialect(file, file.head.split('\n').map(squeezed), settings, []).delimiter === ' ';
}

/** A file whose columns are lined up with spaces, as a copy that DuckDB can split. Any other file is given as it is. */
export async function withSingleSpaces(file: TextFile, settings: ReadSettings): Promise<TextFile> {
  if (!isAligned(file, settings)) return file;
  async function* lines(): AsyncGenerator<string> {
    for await (const records of splitRecords(decodeText(file, file.encoding), NO_QUOTING))
      yield records.map(({ text }) => `${squeezed(text)}\n`).join('');
  }
  const path = `${file.path}.spaced`;
  await writeFile(path, lines());
  return inspectText({ ...file, path, gzip: false, size: (await stat(path)).size }, { encoding: 'utf-8' });
}
