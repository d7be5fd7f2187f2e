import type { LocalFile } from '../formats/raw-table.ts';
import { readBytes } from '../text/bytes.ts';

const UNDERSCORE = 0x5f;
/** How much of two blocks is searched again, for a number that spans them. */
const SEAM_BYTES = 64;
const isDigit = (byte: number): boolean => byte >= 0x30 && byte <= 0x39;

function holdsUnderscoredNumber(bytes: Buffer): boolean {
  for (let at = bytes.indexOf(UNDERSCORE); at >= 0; at = bytes.indexOf(UNDERSCORE, at + 1)) {
    if (!isDigit(bytes[at - 1]) || !isDigit(bytes[at + 1])) continue;
    let start = at - 1;
    while (isDigit(bytes[start])) start--;
    // Digits after a letter other than an exponent's are part of a name, such as host12_3.
    if (!/[a-df-z_]/i.test(String.fromCharCode(bytes[start] ?? 0))) return true;
  }
  return false;
}

/** DuckDB reads 1_000 as a number and cannot be told not to, so the bytes are searched for a cell like that. */
export async function hasUnderscoredNumber(files: readonly LocalFile[]): Promise<boolean> {
  for (const file of files) {
    let bytes: Buffer = Buffer.alloc(0);
    for await (const block of readBytes(file)) {
      const seam = Buffer.concat([bytes.subarray(-SEAM_BYTES), block.subarray(0, SEAM_BYTES)]);
      bytes = block;
      if (holdsUnderscoredNumber(seam) || holdsUnderscoredNumber(block)) return true;
    }
  }
  return false;
}
