import { Cursor } from '../cursor.ts';
import type { Output } from './output.ts';

const HAS = { dictionary: 0x01, contentChecksum: 0x04, contentSize: 0x08, blockChecksum: 0x10 };
const STORED = 2 ** 31;
const MIN_MATCH = 4;

/** Four bits of a token, which further bytes add to when all four are set. */
function readLength(block: Cursor, bits: number): number {
  let length = bits;
  for (let more = bits === 15 ? 255 : 0; more === 255; length += more) more = block.byte();
  return length;
}

function decodeBlock(block: Cursor, output: Output): void {
  while (block.left > 0) {
    const token = block.byte();
    output.write(block.take(readLength(block, token >> 4)));
    if (block.left > 0) output.repeat(block.unsigned(2), readLength(block, token & 15) + MIN_MATCH);
  }
}

/** Decodes one LZ4 frame. npm's decoders either need native code or check no bounds. */
export function decodeLz4(bytes: Buffer, output: Output): void {
  const input = new Cursor(bytes);
  input.skip(4);
  const flags = input.byte();
  input.skip(2 + (flags & HAS.contentSize ? 8 : 0) + (flags & HAS.dictionary ? 4 : 0));
  for (let size = input.unsigned(4); size !== 0; size = input.unsigned(4)) {
    if (size >= STORED) output.write(input.take(size - STORED));
    else decodeBlock(new Cursor(input.take(size)), output);
    if (flags & HAS.blockChecksum) input.skip(4);
  }
  if (flags & HAS.contentChecksum) input.skip(4);
}
