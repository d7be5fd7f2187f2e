import { readdirSync, readFileSync } from 'node:fs';
import { packagePath } from '../../../shared/base/paths.ts';

const FOLDER = packagePath('services/importer/pickle/fixtures');

export const fixturePath = (name: string) => `${FOLDER}/${name}`;
export const fixture = (name: string) => readFileSync(fixturePath(name));

export const FIXTURES = ['new', 'old'].flatMap((age) => readdirSync(fixturePath(age)).map((name) => `${age}/${name}`));

/** Bytes written as Latin-1 text, as Python shows them. */
export const raw = (...parts: string[]) => Buffer.from(parts.join(''), 'latin1');

export function uint32(value: number) {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes.toString('latin1');
}

function binary(value: unknown): string {
  if (value === null) return 'N';
  if (typeof value === 'boolean') return value ? '\x88' : '\x89';
  if (typeof value === 'bigint') {
    const digits = BigInt.asUintN(160, value).toString(16).padStart(40, '0');
    return `\x8a\x14${Buffer.from(digits, 'hex').reverse().toString('latin1')}`;
  }
  if (typeof value === 'number') {
    const bytes = Buffer.alloc(8);
    bytes.writeDoubleBE(value);
    return `G${bytes.toString('latin1')}`;
  }
  if (typeof value === 'string') return `X${uint32(Buffer.byteLength(value))}${Buffer.from(value).toString('latin1')}`;
  if (value instanceof Uint8Array) return `B${uint32(value.length)}${Buffer.from(value).toString('latin1')}`;
  if (value instanceof Map) return `}\x94(${[...value].flat().map(binary).join('')}u`;
  return `]\x94(${(value as unknown[]).map(binary).join('')}e`;
}

/** Writes plain values as protocol 4. */
export const pickled = (value: unknown) => raw('\x80\x04', binary(value), '.');

/** A file with one random change of the kinds that damage makes. `random` gives a number from 0 up to 1. */
export function mutated(original: Buffer, random: () => number) {
  const below = (limit: number) => Math.floor(random() * limit);
  const bytes = Buffer.from(original);
  const at = below(bytes.length);
  const from = below(bytes.length);
  switch (below(6)) {
    case 0:
      return bytes.subarray(0, at);
    case 1:
      return Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + 1 + below(8))]);
    case 2:
      return Buffer.concat([bytes.subarray(0, at), bytes.subarray(from, from + below(40)), bytes.subarray(at)]);
    case 3:
      return bytes.fill([0, 0x7f, 0xff][below(3)], at, Math.min(bytes.length, at + 1 + below(8)));
    case 4:
      return bytes.fill(below(256), at, at + 1);
    default:
      return bytes.fill(bytes[at] ^ (1 << below(8)), at, at + 1);
  }
}
