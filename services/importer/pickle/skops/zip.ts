import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import { ForesailError, messageOf, quoteValue } from '../../../../shared/base/errors.ts';
import type { Budget } from '../../source/budget.ts';
import { Malformed } from '../values.ts';

const OPTIONS = { lazyEntries: true, autoClose: false };

async function readEntry(zip: yauzl.ZipFile, entry: yauzl.Entry): Promise<Buffer> {
  const content = await buffer(await promisify<yauzl.Entry, Readable>(zip.openReadStream.bind(zip))(entry));
  if (crc32(content) !== entry.crc32) throw new Error(`${quoteValue(entry.fileName)} fails its checksum`);
  return content;
}

function listEntries(zip: yauzl.ZipFile, visit: (entry: yauzl.Entry) => unknown): Promise<void> {
  return new Promise((resolve, reject) => {
    zip.on('entry', async (entry: yauzl.Entry) => {
      try {
        await visit(entry);
        zip.readEntry();
      } catch (error) {
        reject(error);
      }
    });
    zip.on('end', resolve).on('error', reject).readEntry();
  });
}

/** Every file of a zip archive, by name. yauzl holds each to the size that it declares. */
export async function readZip(bytes: Buffer, budget: Budget): Promise<Map<string, Buffer>> {
  const files = new Map<string, Buffer>();
  try {
    const zip = await promisify<Buffer, yauzl.Options, yauzl.ZipFile>(yauzl.fromBuffer)(bytes, OPTIONS);
    await listEntries(zip, async (entry) => {
      budget.spendFile();
      budget.spendBytes(entry.uncompressedSize);
      files.set(entry.fileName, await readEntry(zip, entry));
    });
  } catch (error) {
    throw error instanceof ForesailError ? error : new Malformed(`it cannot be unpacked as zip (${messageOf(error)})`);
  }
  return files;
}

/** Whether a zip file holds `schema.json` beside nothing but the arrays and bytes that skops writes. */
export async function isSkopsArchive(path: string): Promise<boolean> {
  let zip: yauzl.ZipFile | undefined;
  let hasSchema = false;
  try {
    zip = await promisify<string, yauzl.Options, yauzl.ZipFile>(yauzl.open)(path, OPTIONS);
    await listEntries(zip, ({ fileName }) => {
      if (fileName === 'schema.json') hasSchema = true;
      else if (!/^[\w-]+\.(npy|npz|bin)$/.test(fileName)) throw new Malformed('it is another kind of archive');
    });
    return hasSchema;
  } catch {
    return false;
  } finally {
    zip?.close();
  }
}
