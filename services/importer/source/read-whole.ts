import { readFile, stat } from 'node:fs/promises';
import { MAX_PARSED_BYTES } from '../limits.ts';
import { checkMemory, HEAP_BYTES } from '../memory.ts';
import { tooLarge } from '../problems.ts';

/** The bytes of a file that is to be parsed whole, unless it is too large for that. */
export async function readWhole(path: string, place: string): Promise<Buffer> {
  const { size } = await stat(path);
  if (size > MAX_PARSED_BYTES)
    throw tooLarge(`${place} is over the limit of ${MAX_PARSED_BYTES} bytes for one model file.`);
  checkMemory(place, size * HEAP_BYTES.perFileByte);
  return readFile(path);
}
