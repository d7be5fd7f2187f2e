import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { invalid, quoteValue } from '../../base/errors.ts';
import type { LocalFile } from '../formats/raw-table.ts';
import type { ReadSettings } from '../settings.ts';
import { readBytes } from './bytes.ts';

/** UTF-8 where a line is valid as such, and else Windows-1252, which also covers Latin-1. */
export const UNMARKED = 'unmarked';

const MARKS: [encoding: string, bytes: number[]][] = [
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
  ['utf-8', [0xef, 0xbb, 0xbf]],
];

export function markedEncoding(head: Buffer): string | undefined {
  return MARKS.find(([, bytes]) => bytes.every((byte, at) => head[at] === byte))?.[0];
}

/** Mostly-ASCII text in UTF-16 has a zero in every other byte. */
function unmarkedUtf16(head: Buffer): string | undefined {
  const start = head.subarray(0, 1024);
  const zeros = [0, 0];
  for (const [at, byte] of start.entries()) if (byte === 0) zeros[at % 2]++;
  if (Math.max(...zeros) < start.length / 4 || Math.min(...zeros) > start.length / 32) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

/** A length at which to cut: stopping after an ASCII byte never splits a character. */
const wholeCharacters = (bytes: Buffer): number => bytes.findLastIndex((byte) => byte < 0x80) + 1;

/** A byte-order mark outranks the setting, since one folder can hold files saved by different programs. */
export function detectEncoding(head: Buffer, { encoding: declared, codePage }: ReadSettings): string {
  if (declared !== undefined && !iconv.encodingExists(declared)) {
    const examples = 'utf-8, utf-16le, windows-1252, windows-1251, shift_jis or gbk';
    throw invalid(
      'unknown_encoding',
      `data.encoding ${quoteValue(declared)} is not known. Write a name such as ${examples}.`,
    );
  }
  const isLegacy =
    codePage !== undefined && !/^utf/i.test(codePage) && !isUtf8(head.subarray(0, wholeCharacters(head)));
  return (
    markedEncoding(head) ??
    declared?.replace(/^utf-?8$/i, 'utf-8') ??
    unmarkedUtf16(head) ??
    (isLegacy ? codePage : UNMARKED)
  );
}

/** Western text has a few accented letters among plain ones. Runs of high bytes, or unassigned ones, are another script. */
const NOT_WESTERN = /[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]/;

/** Decodes whole lines that are not all UTF-8, given one character a byte. */
function decodeLegacy(bytes: string, file: LocalFile, linesBefore: number): string {
  return bytes.replace(/[^\r\n]+/g, (line, offset: number) => {
    const raw = Buffer.from(line, 'latin1');
    if (isUtf8(raw)) return raw.toString();
    // One pasted letter can sit among good UTF-8, so each run of high bytes is judged alone.
    return line.replace(/[\x80-\xff]+/g, (run) => {
      const piece = Buffer.from(run, 'latin1');
      if (isUtf8(piece)) return piece.toString();
      if (!NOT_WESTERN.test(run)) return iconv.decode(piece, 'windows-1252');
      const place = `Line ${linesBefore + bytes.slice(0, offset).split('\n').length} of ${file.location}`;
      const advice = 'Set data.encoding to its code page, such as windows-1251, shift_jis, gbk or euc-kr.';
      throw invalid('unknown_encoding', `${place} is not UTF-8, and does not look like Western text. ${advice}`);
    });
  });
}

async function* decodeUnmarked(file: LocalFile, onGuess: () => void): AsyncGenerator<string> {
  let rest: Buffer = Buffer.alloc(0);
  let lines = 0;
  function decode(bytes: Buffer): string {
    const valid = isUtf8(bytes);
    if (!valid) onGuess();
    const text = valid ? bytes.toString() : decodeLegacy(bytes.toString('latin1'), file, lines);
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) lines++;
    return text;
  }
  for await (const block of readBytes(file)) {
    const bytes = Buffer.concat([rest, block]);
    const end = wholeCharacters(bytes);
    rest = bytes.subarray(end);
    yield decode(bytes.subarray(0, end));
  }
  yield decode(rest);
}

/** A file's text, without its byte-order mark. `onGuess` is called if some of it is taken for Windows-1252. */
export async function* decodeText(file: LocalFile, encoding: string, onGuess = (): void => {}): AsyncGenerator<string> {
  if (encoding === UNMARKED) return yield* decodeUnmarked(file, onGuess);
  const decoder = iconv.getDecoder(encoding as iconv.Encoding);
  const checked = (text: string): string => {
    if (!text.includes('\ufffd')) return text;
    throw invalid(
      'unknown_encoding',
      `${file.location} has bytes that are not valid in ${encoding}. Check data.encoding.`,
    );
  };
  for await (const block of readBytes(file)) yield checked(decoder.write(block));
  yield checked(decoder.end() ?? '');
}
