import { mix32 } from '../../base/random.ts';

const SPARK_SEED = 42;
const utf8 = new TextEncoder();
const scratch = new Uint8Array(1024);

function scramble(word: number): number {
  const product = Math.imul(word, 0xcc9e2d51);
  return Math.imul((product << 15) | (product >>> 17), 0x1b873593);
}

function absorb(hash: number, word: number): number {
  const mixed = hash ^ scramble(word);
  return (Math.imul((mixed << 13) | (mixed >>> 19), 5) + 0xe6546b64) | 0;
}

/**
 * MurmurHash3 (x86, 32 bits, signed) of a term's UTF-8 bytes, with Spark's seed. Spark 2 departed from the standard by
 * taking each leftover byte as a whole signed word, which `legacyTail` reproduces.
 */
export function hashTerm(term: string, legacyTail: boolean): number {
  const bytes = term.length * 3 <= scratch.length ? scratch : new Uint8Array(term.length * 3);
  const length = utf8.encodeInto(term, bytes).written;
  const aligned = length & ~3;
  let hash = SPARK_SEED;
  for (let at = 0; at < aligned; at += 4) {
    hash = absorb(hash, bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24));
  }
  let tail = 0;
  for (let at = aligned; at < length; at++) {
    if (legacyTail) hash = absorb(hash, (bytes[at] << 24) >> 24);
    else tail |= bytes[at] << (8 * (at - aligned));
  }
  return mix32(hash ^ scramble(tail) ^ length) | 0;
}
