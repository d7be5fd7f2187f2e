import { narrowInteger } from './elements.ts';
import { MAX_INTEGER_BYTES } from './limits.ts';
import { Malformed } from './values.ts';

/** Little-endian two's complement. */
export function binaryInteger(bytes: Buffer): number | bigint {
  if (bytes.length > MAX_INTEGER_BYTES) throw new Malformed('an integer is too long');
  const digits = Buffer.from(bytes).reverse().toString('hex');
  return narrowInteger(BigInt.asIntN(bytes.length * 8, BigInt(`0x0${digits}`)));
}

/** The rest is protocol 0, which writes values as lines of text. */
export function textInteger(text: string): number | bigint | boolean {
  if (text === '00' || text === '01') return text === '01';
  if (text.length > MAX_INTEGER_BYTES || !/^-?\d+L?$/.test(text)) throw new Malformed('an integer is misspelt');
  return narrowInteger(BigInt(text.replace('L', '')));
}

export function textFloat(text: string): number {
  const value = Number(text.replace('inf', 'Infinity'));
  if (text === '' || (Number.isNaN(value) && text !== 'nan')) throw new Malformed('a float is misspelt');
  return value;
}

const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' };

/** A Python 2 string, as its `repr`. */
export function quotedString(text: string): string {
  if (text.length < 2 || !`'"`.includes(text[0]) || text.at(-1) !== text[0])
    throw new Malformed('a string lacks quotes');
  return text
    .slice(1, -1)
    .replace(/\\(?:x([\da-f]{2})|(.))/gi, (_, hex: string | undefined, letter: string) =>
      hex ? String.fromCharCode(Number.parseInt(hex, 16)) : (ESCAPES[letter] ?? letter),
    );
}

/** Text in Python's `raw-unicode-escape`. */
export function escapedText(text: string): string {
  return text.replace(/\\u[\da-fA-F]{4}|\\U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}/g, (sequence) =>
    String.fromCodePoint(Number.parseInt(sequence.slice(2), 16)),
  );
}
