import { distance } from 'fastest-levenshtein';
import {
  define,
  MAX_TEXT_LENGTH,
  type Operation,
  type Outcome,
  put,
  putFlag,
  putText,
  TOO_LONG,
} from '../operation.ts';

const TEXTS = ['string', 'string'] as const;
const SURROGATE = /[\ud800-\udfff]/;
const BEYOND_ASCII = /[^\0-\x7f]/;
const EACH_BEYOND_ASCII = /[^\0-\x7f]|[\0-\x7f]+/gu;
const MARKS = /\p{M}/gu;
/** Functions whose cost grows faster than their text refuse more than this. */
const MAX_COMPARED_LENGTH = 4096;

/** Text that can be indexed and sliced by code point, which is how SQL counts characters. */
function characters(text: string): string | string[] {
  return SURROGATE.test(text) ? [...text] : text;
}

function slice(text: string | string[], start: number, end: number): string {
  const part = text.slice(Math.max(start, 0), Math.max(end, 0));
  return typeof part === 'string' ? part : part.join('');
}

/** Positions count from 1, or from the end when negative. A negative length reaches backwards. */
function substring(text: string, position: number, length: number): string {
  const all = characters(text);
  const start = position < 0 ? all.length + position : position - 1;
  return length < 0 ? slice(all, start + length, start) : slice(all, start, start + length);
}

export function trimWith(text: string, set: string, side: 'left' | 'right' | 'both'): string {
  const all = characters(text);
  let start = 0;
  let end = all.length;
  while (side !== 'right' && start < end && set.includes(all[start])) start++;
  while (side !== 'left' && end > start && set.includes(all[end - 1])) end--;
  return slice(all, start, end);
}

/** Unicode's one-to-one mapping, where JavaScript would expand ß to SS or look at a sigma's neighbours. */
function upperOne(letter: string): string {
  const upper = letter.toUpperCase();
  if (upper.length === letter.length) return upper;
  const code = letter.charCodeAt(0);
  if (letter === 'ß') return 'ẞ';
  if (code >= 0x1f80 && code < 0x1fb0) return String.fromCharCode(code | 8);
  return code === 0x1fb3 || code === 0x1fc3 || code === 0x1ff3 ? String.fromCharCode(code + 9) : letter;
}

function lowerOne(letter: string): string {
  return letter === 'İ' ? 'i' : letter.toLowerCase();
}

function pad(out: string[], row: number, text: string, length: number, filler: string, left: boolean): Outcome {
  if (length > MAX_TEXT_LENGTH) return TOO_LONG;
  const all = characters(text);
  const missing = length - all.length;
  if (missing <= 0) return putText(out, row, slice(all, 0, length));
  if (filler === '') return 'there is nothing to pad with';
  const fill = characters(filler);
  const padding = filler.repeat(Math.floor(missing / fill.length)) + slice(fill, 0, missing % fill.length);
  return putText(out, row, left ? padding + text : text + padding);
}

function translate(text: string, from: string, to: string): string {
  const targets = [...to];
  const swaps = new Map([...from].map((letter, at) => [letter, targets[at] ?? ''] as const).reverse());
  return Array.from(text, (letter) => swaps.get(letter) ?? letter).join('');
}

/** Marks also go before decomposing, which would sort a run of them in quadratic time. */
function stripAccents(text: string): string {
  return text.replace(MARKS, '').normalize('NFD').replace(MARKS, '').normalize('NFC');
}

const utf8Bytes = (text: string) => Buffer.from(text).toString('latin1');

export const TEXT: Operation[] = [
  define('concat', TEXTS, 'string', (out, i, a, b) => putText(out, i, a[i] + b[i])),
  define('length', ['string'], 'integer', (out, i, a) => put(out, i, characters(a[i]).length)),
  define('byte_length', ['string'], 'integer', (out, i, a) => put(out, i, Buffer.byteLength(a[i]))),
  define('lower', ['string'], 'string', (out, i, a) =>
    putText(out, i, BEYOND_ASCII.test(a[i]) ? a[i].replace(EACH_BEYOND_ASCII, lowerOne) : a[i].toLowerCase()),
  ),
  define('upper', ['string'], 'string', (out, i, a) =>
    putText(out, i, BEYOND_ASCII.test(a[i]) ? a[i].replace(EACH_BEYOND_ASCII, upperOne) : a[i].toUpperCase()),
  ),
  define('strip_accents', ['string'], 'string', (out, i, a) => putText(out, i, stripAccents(a[i]))),
  define('trim', TEXTS, 'string', (out, i, a, b) => putText(out, i, trimWith(a[i], b[i], 'both'))),
  define('ltrim', TEXTS, 'string', (out, i, a, b) => putText(out, i, trimWith(a[i], b[i], 'left'))),
  define('rtrim', TEXTS, 'string', (out, i, a, b) => putText(out, i, trimWith(a[i], b[i], 'right'))),
  define('substring', ['string', 'integer', 'integer'], 'string', (out, i, a, b, c) =>
    Math.max(Math.abs(b[i]), Math.abs(c[i])) >= 2 ** 32
      ? 'the position or length is out of range'
      : putText(out, i, substring(a[i], b[i], c[i])),
  ),
  define('left', ['string', 'integer'], 'string', (out, i, a, b) => {
    const all = characters(a[i]);
    return putText(out, i, slice(all, 0, b[i] < 0 ? all.length + b[i] : b[i]));
  }),
  define('right', ['string', 'integer'], 'string', (out, i, a, b) => {
    const all = characters(a[i]);
    return putText(out, i, slice(all, b[i] < 0 ? -b[i] : all.length - b[i], all.length));
  }),
  define('lpad', ['string', 'integer', 'string'], 'string', (out, i, a, b, c) => pad(out, i, a[i], b[i], c[i], true)),
  define('rpad', ['string', 'integer', 'string'], 'string', (out, i, a, b, c) => pad(out, i, a[i], b[i], c[i], false)),
  define('repeat', ['string', 'integer'], 'string', (out, i, a, b) =>
    a[i].length * b[i] > MAX_TEXT_LENGTH ? TOO_LONG : putText(out, i, a[i].repeat(Math.max(b[i], 0))),
  ),
  define('replace', ['string', 'string', 'string'], 'string', (out, i, a, b, c) => {
    const parts = b[i] === '' ? [a[i]] : a[i].split(b[i]);
    return (parts.length - 1) * c[i].length > MAX_TEXT_LENGTH ? TOO_LONG : putText(out, i, parts.join(c[i]));
  }),
  define('translate', ['string', 'string', 'string'], 'string', (out, i, a, b, c) =>
    putText(out, i, translate(a[i], b[i], c[i])),
  ),
  define('split_at', ['string', 'string', 'integer'], 'string', (out, i, a, b, c) => {
    const parts = b[i] === '' && a[i] !== '' ? [...a[i]] : a[i] === '' ? [''] : a[i].split(b[i]);
    const part = c[i] === 0 ? undefined : parts.at(c[i] > 0 ? c[i] - 1 : c[i]);
    return part === undefined ? null : putText(out, i, part);
  }),
  define('position', TEXTS, 'integer', (out, i, a, b) => {
    const at = a[i].indexOf(b[i]);
    return put(out, i, at < 0 ? 0 : characters(a[i].slice(0, at)).length + 1);
  }),
  define('contains', TEXTS, 'boolean', (out, i, a, b) => putFlag(out, i, a[i].includes(b[i]))),
  define('starts_with', TEXTS, 'boolean', (out, i, a, b) => putFlag(out, i, a[i].startsWith(b[i]))),
  define('ends_with', TEXTS, 'boolean', (out, i, a, b) => putFlag(out, i, a[i].endsWith(b[i]))),
  define('code_point', ['string'], 'integer', (out, i, a) => put(out, i, a[i].codePointAt(0) ?? -1)),
  define('character', ['integer'], 'string', (out, i, a) =>
    a[i] < 0 || a[i] > 0x10ffff || (a[i] >= 0xd800 && a[i] <= 0xdfff)
      ? `${a[i]} is not a Unicode code point`
      : putText(out, i, String.fromCodePoint(a[i])),
  ),
  define('levenshtein', TEXTS, 'integer', (out, i, a, b) =>
    Math.max(a[i].length, b[i].length) > MAX_COMPARED_LENGTH
      ? { limit: `levenshtein compares at most ${MAX_COMPARED_LENGTH} characters` }
      : put(out, i, distance(utf8Bytes(a[i]), utf8Bytes(b[i]))),
  ),
];
