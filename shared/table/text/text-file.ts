import { isUtf8 } from 'node:buffer';
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import type { LocalFile, Mark } from '../formats/raw-table.ts';
import type { ReadSettings } from '../settings.ts';
import type { RejectedRow } from '../types.ts';
import { bytesAt, readBytes, readHead } from './bytes.ts';
import { decodeText, detectEncoding, markedEncoding, UNMARKED } from './encoding.ts';
import { MAX_RECORD_BYTES, type Quoting, splitRecords, type TextRecord } from './records.ts';

export interface TextFile extends LocalFile {
  encoding: string;
  /** The first whole lines, with LF line ends; or the start of a first line that is longer than any row may be. */
  head: string;
  /** The last lines, where the file is short or plain enough to have them at hand; else empty. */
  tail: string;
  /** Whether its start already shows that DuckDB cannot read it as it is. */
  untidy: boolean;
  /** Set if the text was made from a workbook's sheet. */
  sheet?: {
    /** The sheet's row for a line of the text. */
    rowAt(line: number): number;
    /** By column, the address of a formula that has no result. */
    uncomputed: ReadonlyMap<number, string>;
  };
}

/** What is enough of a file, or of a request's body, to detect its layout. */
export type TextSample = Pick<TextFile, 'name' | 'location' | 'head' | 'tail'>;

/**
 * In a sheet's text, follows a number cell that has a fraction: its point is a decimal point whatever text cells use.
 * It is a rare kind of space, so that layout detection trims it.
 */
export const FRACTION_MARK = '\u2008';

const TAIL_BYTES = 4096;
/** After a quote that was never closed, a quote and this make DuckDB reject that line and no other. */
const UNCLOSED_END = '\u0001';

export async function inspectText(file: LocalFile, settings: ReadSettings): Promise<TextFile> {
  const { bytes, whole } = await readHead(file);
  const encoding = detectEncoding(bytes, settings);
  let text = '';
  for await (const chunk of decodeText(file, encoding)) {
    text += chunk;
    if (!whole && text.length >= bytes.length / 4 && /[\r\n]./.test(text)) break;
    // A JSON array is often one line, of any length.
    if (text.length > MAX_RECORD_BYTES) break;
  }
  if (!whole)
    text = text.slice(0, Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r', text.length - 2)) + 1) || text;
  const plainUtf8 = (encoding === UNMARKED || encoding === 'utf-8') && !markedEncoding(bytes);
  const valid = isUtf8(bytes.subarray(0, bytes.findLastIndex((byte) => byte < 0x80) + 1));
  const oddLineEnds = /\r(?!\n)/.test(text) || (text.includes('\r') && /(?<!\r)\n/.test(text));
  const seekable = !whole && !file.gzip && !/^utf-?(16|32)/i.test(encoding);
  const end = seekable ? (await bytesAt(file.path, Math.max(0, file.size - TAIL_BYTES), TAIL_BYTES)).toString() : '';
  const [head, tail] = [text, whole ? text.slice(-TAIL_BYTES) : end].map((part) => part.replace(/\r\n?/g, '\n'));
  return { ...file, encoding, head, tail, untidy: !plainUtf8 || !valid || oddLineEnds };
}

function tidied({ line, text, unclosed }: TextRecord, { skip, quote }: Quoting): string {
  if (line <= skip) return '';
  return unclosed ? text + quote + UNCLOSED_END : text;
}

/** A copy in UTF-8 with LF line ends, in which every line keeps its number and the lines to skip are blank. */
export async function tidyCopy(file: TextFile, quoting: Quoting, notes: string[]): Promise<TextFile> {
  const path = `${file.path}.tidy`;
  let guessed = false;
  async function* lines(): AsyncGenerator<string> {
    const text = decodeText(file, file.encoding, () => {
      guessed = true;
    });
    for await (const records of splitRecords(text, quoting)) {
      yield records.map((record) => `${tidied(record, quoting)}\n`).join('');
    }
  }
  await pipeline(lines, createWriteStream(path));
  if (guessed)
    notes.push(`${file.location} is not UTF-8 and was read as windows-1252; data.encoding can name another code page.`);
  return { ...file, path, gzip: false, untidy: false };
}

async function* utf8Of(file: LocalFile): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  for await (const block of readBytes(file)) yield decoder.decode(block, { stream: true });
}

export interface TextShape extends Quoting {
  /** Records before the first row: skipped lines and the header. */
  preamble: number;
  /** Whether a scan leaves out a record like this without remark. */
  ignores(text: string): boolean;
}

/**
 * Finds rows in their file, reading no further than the last of them. The ordinals of `marks` count scanned rows; those
 * of `unread` count all records, and an empty reason there means an empty row.
 */
export async function* locateInText(
  file: LocalFile,
  shape: TextShape,
  marks: AsyncIterable<Mark>,
  unread: AsyncIterable<Mark> = (async function* () {})(),
): AsyncGenerator<RejectedRow> {
  const [marked, unreadable] = [marks[Symbol.asyncIterator](), unread[Symbol.asyncIterator]()];
  try {
    let nextMark: Mark | undefined = (await marked.next()).value;
    let nextUnread: Mark | undefined = (await unreadable.next()).value;
    let [records, scanned] = [0, 0];
    for await (const batch of splitRecords(utf8Of(file), shape)) {
      for (const { line, text } of batch) {
        if (!nextMark && !nextUnread) return;
        let found: Mark | undefined;
        if (++records === nextUnread?.ordinal) [found, nextUnread] = [nextUnread, (await unreadable.next()).value];
        else if (records > shape.preamble && !shape.ignores(text) && ++scanned === nextMark?.ordinal) {
          [found, nextMark] = [nextMark, (await marked.next()).value];
        }
        if (!found?.reason) continue;
        const { ordinal: _, ...why } = found;
        yield { file: file.location, line, ...why, text: text.endsWith(UNCLOSED_END) ? text.slice(0, -2) : text };
      }
    }
    // Better a rejected row without its place than one that goes unlisted.
    for (const [first, rest] of [
      [nextUnread, unreadable],
      [nextMark, marked],
    ] as const) {
      for (let mark = first; mark; mark = (await rest.next()).value) {
        if (mark.reason) yield { file: file.location, line: mark.ordinal, column: mark.column, reason: mark.reason };
      }
    }
  } finally {
    await marked.return?.();
    await unreadable.return?.();
  }
}
