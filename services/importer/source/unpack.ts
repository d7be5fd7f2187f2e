import { createReadStream, createWriteStream, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import { crc32, createGunzip } from 'node:zlib';
import { extract } from 'tar-stream';
import yauzl from 'yauzl';
import { ForesailError, invalid, messageOf, quoteValue } from '../../../shared/base/errors.ts';
import { damaged } from '../problems.ts';
import type { Budget } from './budget.ts';

export type ArchiveKind = 'zip' | 'tar' | 'tar.gz';

/** Spark's markers and checksums, and what only tuning needed. */
export const NOT_NEEDED = /(^|\/)(\.[^/]*\.crc$|_(SUCCESS|started_\d+|committed_\d+)$|subModels\/)/;

const MAX_PATH_DEPTH = 64;
const FILE_TYPE_BITS = 0o170000;
const SYMBOLIC_LINK = 0o120000;

function unsafe(name: string, why: string): ForesailError {
  return invalid('unsafe_path', `The model holds ${quoteValue(name)}, which ${why}. Nothing was imported.`);
}

/** Where a name from an archive or a store goes inside `folder`. Throws for one that could lead anywhere else. */
export function pathInside(folder: string, name: string): string {
  const segments = name.split(/[/\\]/);
  if (/^([/\\]|[a-z]:)/i.test(name) || segments.includes('..') || name.includes('\0')) {
    throw unsafe(name, 'points outside its folder');
  }
  if (segments.length > MAX_PATH_DEPTH) throw unsafe(name, `is more than ${MAX_PATH_DEPTH} folders deep`);
  return join(folder, ...segments);
}

/** Never overwrites: of two entries with one name, there is no telling which is the model's. */
function createFile(path: string): NodeJS.WritableStream {
  // Waiting here would leave the entry's stream with nobody to hear of its failure.
  mkdirSync(dirname(path), { recursive: true });
  return createWriteStream(path, { flags: 'wx' });
}

async function unpackZip(file: string, folder: string, budget: Budget): Promise<void> {
  const open = promisify<string, yauzl.Options, yauzl.ZipFile>(yauzl.open);
  const zip = await open(file, { lazyEntries: true, autoClose: false, decodeStrings: false });
  async function write(entry: yauzl.Entry): Promise<void> {
    budget.spendFile();
    const name = String(entry.fileName);
    const path = pathInside(folder, name);
    if (((entry.externalFileAttributes >>> 16) & FILE_TYPE_BITS) === SYMBOLIC_LINK) throw unsafe(name, 'is a link');
    if (/[/\\]$/.test(name) || NOT_NEEDED.test(name)) return;
    if (entry.isEncrypted()) throw invalid('encrypted_archive', 'The archive has a password. Unpack it first.');
    const content = await promisify<yauzl.Entry, Readable>(zip.openReadStream.bind(zip))(entry);
    await pipeline(content, budget.meter(), checkCrc(entry.crc32, name), createFile(path));
  }
  try {
    await new Promise<void>((resolve, reject) => {
      zip.on('entry', (entry: yauzl.Entry) => write(entry).then(() => zip.readEntry(), reject));
      zip.on('end', resolve).on('error', reject).readEntry();
    });
  } finally {
    zip.close();
  }
}

/** yauzl leaves checksums to its caller. */
function checkCrc(expected: number, name: string): (chunks: AsyncIterable<Buffer>) => AsyncGenerator<Buffer> {
  return async function* (chunks) {
    let actual = 0;
    for await (const chunk of chunks) {
      actual = crc32(chunk, actual);
      yield chunk;
    }
    if (actual !== expected) throw new Error(`${quoteValue(name)} fails its checksum`);
  };
}

async function unpackTar(file: string, gzipped: boolean, folder: string, budget: Budget): Promise<void> {
  const entries = extract();
  async function write(): Promise<void> {
    for await (const entry of entries) {
      budget.spendFile();
      const { name, type } = entry.header;
      const path = pathInside(folder, name);
      if (type === 'directory' || NOT_NEEDED.test(name)) entry.resume();
      else if (type === 'file' || type === 'contiguous-file') await pipeline(entry, createFile(path));
      else throw unsafe(name, 'is a link or a device');
    }
  }
  const input = [createReadStream(file), ...(gzipped ? [createGunzip()] : []), budget.meter(), entries];
  const results = await Promise.allSettled([write(), pipeline(input)]);
  const errors = results.flatMap((result) => (result.status === 'rejected' ? [result.reason as Error] : []));
  if (errors.length > 0) throw errors.find((error) => error instanceof ForesailError) ?? errors[0];
}

/** Unpacks files and folders, and nothing else, into `folder`. `place` names the archive in messages. */
export async function unpack(
  file: string,
  kind: ArchiveKind,
  folder: string,
  budget: Budget,
  place: string,
): Promise<void> {
  try {
    await (kind === 'zip' ? unpackZip(file, folder, budget) : unpackTar(file, kind === 'tar.gz', folder, budget));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (error instanceof ForesailError || code === 'ENOSPC') throw error;
    const clash = code === 'EEXIST' || code === 'ENOTDIR';
    throw damaged(
      place,
      clash ? 'it holds one name twice' : `it cannot be unpacked as ${kind} (${messageOf(error)})`,
      error,
    );
  }
}
