import { promisify } from 'node:util';
import type { Entry, Options, ZipFile } from 'yauzl';
import { ForesailError, invalid, messageOf } from '../../base/errors.ts';
import type { LocalFile } from '../formats/raw-table.ts';

/** A sheet is parsed as one string, and this is about the longest that Node allows. */
const MAX_PART_BYTES = 500 << 20;
/** Bytes of memory for each byte of a sheet's XML. */
const MEMORY_PER_BYTE = 8;

async function entriesOf({ path, location }: LocalFile): Promise<Entry[]> {
  const { default: yauzl } = await import('yauzl');
  try {
    const archive = await promisify<string, Options, ZipFile>(yauzl.open)(path, {});
    const entries: Entry[] = [];
    await new Promise((resolve, reject) =>
      archive
        .on('entry', (entry) => entries.push(entry))
        .on('end', resolve)
        .on('error', reject),
    );
    return entries;
  } catch (error) {
    throw invalid(
      'unreadable_data',
      `${location} is a zip archive or an Excel workbook that is damaged: ${messageOf(error)}`,
    );
  }
}

/** Refuses by name any zip archive but an .xlsx or .xlsm workbook, and a workbook too large for `memoryLimit` bytes. */
export async function requireWorkbook(file: LocalFile, memoryLimit: number): Promise<void> {
  const entries = await entriesOf(file);
  const has = (name: RegExp): boolean => entries.some(({ fileName }) => name.test(fileName));
  const refuse = (what: string): Error => invalid('unsupported_format', `${file.location} is ${what}.`);
  if (has(/^xl\/workbook\.bin$/i)) throw refuse('a binary Excel workbook (.xlsb). Save it as .xlsx or CSV');
  if (has(/^content\.xml$/)) throw refuse('an OpenDocument spreadsheet (.ods). Save it as .xlsx or CSV');
  if (!has(/^xl\/workbook[^/]*\.xml$/i)) throw refuse('a zip archive. Unpack it, or use gzip');
  const sizes = entries.map(({ uncompressedSize }) => uncompressedSize);
  const unpacked = sizes.reduce((sum, size) => sum + size, 0);
  if (sizes.every((size) => size <= MAX_PART_BYTES) && unpacked * MEMORY_PER_BYTE <= memoryLimit) return;
  const size = `${file.location} unpacks to ${Math.ceil(unpacked / 2 ** 20)} MiB, too much to read in memory`;
  throw new ForesailError('too-large', 'out_of_memory', `${size}. Save the sheet as CSV.`);
}
