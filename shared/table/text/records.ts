/**
 * Finds where records start and end, and nothing of what is in them. DuckDB parses the files, but counts records rather
 * than lines, and lets a quote that is never closed swallow the rows after it.
 */

export interface Dialect {
  delimiter: string;
  /** Empty where nothing is quoted. */
  quote: string;
}

export interface Quoting extends Dialect {
  /** Lines at the top that are not records. */
  skip: number;
}

export interface TextRecord {
  /** Of its first line, from 1. */
  line: number;
  text: string;
  /** It is one line, which opens a quote that nothing closes properly. */
  unclosed: boolean;
}

export const NO_QUOTING: Quoting = { delimiter: '', quote: '', skip: 0 };
export const MAX_RECORD_BYTES = 2 << 20;

/** Lines with any line end, in batches. */
async function* splitLines(chunks: AsyncIterable<string>): AsyncGenerator<string[]> {
  let rest = '';
  for await (const chunk of chunks) {
    if (!/[\r\n]/.test(chunk)) {
      rest += chunk;
      continue;
    }
    // The other half of a CRLF may be in the next chunk.
    const held = chunk.endsWith('\r') ? '\r' : '';
    const text = rest + chunk.slice(0, chunk.length - held.length);
    const lines = text.split(text.includes('\r') ? /\r\n?|\n/ : '\n');
    rest = lines.pop() + held;
    yield lines;
  }
  if (rest !== '') yield rest.replace(/\r$/, '').split('\r');
}

type QuoteState = 'open' | 'closed' | 'malformed';

/** A quote counts only at the start of a cell, and only spaces may stand between its partner and the next cell. */
function stateAfter(line: string, startsOpen: boolean, { delimiter, quote }: Dialect): QuoteState {
  let open = startsOpen;
  for (let at = line.indexOf(quote); at >= 0; at = line.indexOf(quote, at + 1)) {
    if (!open) {
      const before = line[at - 1] === ' ' && delimiter !== ' ' ? at - 1 : at;
      open = before === 0 || line.endsWith(delimiter, before);
    } else if (line[at + 1] === quote) at++;
    else {
      while (line[at + 1] === ' ' && delimiter !== ' ') at++;
      if (at + 1 < line.length && !line.startsWith(delimiter, at + 1)) return 'malformed';
      open = false;
    }
  }
  return open ? 'open' : 'closed';
}

/**
 * Where the record that starts at line `from` ends (exclusive). It is `open` if the lines run out inside a quoted cell,
 * and `malformed` if text follows a closing quote or the record grows too long.
 */
export function recordAt(lines: readonly string[], from: number, dialect: Dialect): { end: number; state: QuoteState } {
  let state = dialect.quote ? stateAfter(lines[from], false, dialect) : 'closed';
  let end = from + 1;
  for (let length = 0; state === 'open' && end < lines.length; end++) {
    state = stateAfter(lines[end], true, dialect);
    length += lines[end].length + 1;
    if (state === 'open' && length >= MAX_RECORD_BYTES) state = 'malformed';
  }
  return { end, state };
}

/** Every record in batches, blank lines and skipped ones among them. */
export async function* splitRecords(chunks: AsyncIterable<string>, quoting: Quoting): AsyncGenerator<TextRecord[]> {
  let line = 1;
  let pending: string[] = [];

  /** Takes the complete records from the front of `pending`. */
  function take(atEnd: boolean): TextRecord[] {
    const records: TextRecord[] = [];
    let from = 0;
    while (from < pending.length) {
      const { end, state } = recordAt(pending, from, line > quoting.skip ? quoting : NO_QUOTING);
      if (state === 'open' && !atEnd) break;
      const to = state === 'closed' ? end : from + 1;
      const text = to === from + 1 ? pending[from] : pending.slice(from, to).join('\n');
      records.push({ line, text, unclosed: state === 'open' || end > to });
      line += to - from;
      from = to;
    }
    pending = pending.slice(from);
    return records;
  }

  for await (const lines of splitLines(chunks)) {
    pending = pending.concat(lines);
    yield take(false);
  }
  yield take(true);
}
