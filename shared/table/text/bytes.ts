import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { invalid, messageOf } from '../../base/errors.ts';
import type { LocalFile } from '../formats/raw-table.ts';

/** Also the size of a head, which is kept for every file of a folder. */
const BLOCK_BYTES = 1 << 16;

export async function bytesAt(path: string, offset: number, length: number): Promise<Buffer> {
  const file = await open(path);
  const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, offset).finally(() => file.close());
  return buffer.subarray(0, bytesRead);
}

/** A file's content, unzipped. */
export async function* readBytes({ path, location, gzip }: LocalFile): AsyncGenerator<Buffer> {
  const stream = createReadStream(path, { highWaterMark: BLOCK_BYTES });
  try {
    yield* gzip ? pipeline(stream, createGunzip({ chunkSize: BLOCK_BYTES }), () => {}) : stream;
  } catch (error) {
    throw invalid('unreadable_data', `${location} cannot be ${gzip ? 'unzipped' : 'read'}: ${messageOf(error)}`);
  }
}

/** Enough of a file's start to tell how it is written; `whole` if there is no more. */
export async function readHead(file: LocalFile): Promise<{ bytes: Buffer; whole: boolean }> {
  const blocks: Buffer[] = [];
  let length = 0;
  for await (const block of readBytes(file)) {
    blocks.push(block);
    length += block.length;
    if (length >= BLOCK_BYTES) return { bytes: Buffer.concat(blocks), whole: false };
  }
  return { bytes: Buffer.concat(blocks), whole: true };
}

/** Unzips a file to its end, checksum included. DuckDB takes a gzip file that was cut short for a shorter one. */
export async function requireIntact(file: LocalFile, signal?: AbortSignal): Promise<void> {
  if (file.gzip) for await (const _ of readBytes(file)) signal?.throwIfAborted();
}
