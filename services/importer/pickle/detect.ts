import { open } from 'node:fs/promises';
import { constants, gunzipSync } from 'node:zlib';
import { compressionOf } from './compression/index.ts';
import { isSkopsArchive } from './skops/zip.ts';

/** Enough of a gzip file to hold its header and its first few bytes, and too little to unpack to much. */
const HEAD_BYTES = 2048;

/** Protocols 0 and 1 have no header. A model in them starts with a class's name, or a container that is remembered. */
const OLD_PROTOCOL = /^(\(*c(copy_?reg|\w+\.[\w.]+)\r?\n\w+\r?\n|\(+[dl]p\d+\r?\n|[}\]]q.[(XUc])/s;

export function isPickle(head: Buffer): boolean {
  return (head[0] === 0x80 && head[1] >= 2 && head[1] <= 5) || OLD_PROTOCOL.test(head.toString('latin1', 0, 200));
}

/** Before 0.10, joblib wrapped a compressed file in a header of its own. */
export function isOldJoblib(head: Buffer): boolean {
  return head.toString('latin1', 0, 4) === 'ZF0x';
}

function startOfGzip(head: Buffer): Buffer {
  try {
    return gunzipSync(head, { finishFlush: constants.Z_SYNC_FLUSH });
  } catch {
    return Buffer.alloc(0);
  }
}

/**
 * Whether a file is one for `loadPython`, whatever its name. gzip and zip also hold other models, so those are looked
 * into. The other compressions hold nothing else that can be imported.
 */
export async function isPythonFile(path: string): Promise<boolean> {
  const file = await open(path);
  const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES), 0, HEAD_BYTES, 0).finally(() => file.close());
  const head = buffer.subarray(0, bytesRead);
  if (head.toString('latin1', 0, 2) === 'PK') return isSkopsArchive(path);
  const start = compressionOf(head)?.name === 'gzip' ? startOfGzip(head) : head;
  return isPickle(start) || isOldJoblib(start) || compressionOf(start) !== undefined;
}
