/**
 * Finds where records start and end, and nothing of what is in them. DuckDB parses the files, but counts records rather
 * than lines, and lets a quote that is never closed swallow the rows after it.
 */

export interface Quoting {
  delimiter: string;
  /** Empty where nothing is quoted. */
  quote: string;
  /** Lines at the top that are not records. */
  skip: number;
}

export interface TextRecord {
  /** Of its first line, from 1. */
  line: number;
  text: string;
  /** It is one line, which opens a quote that nothing closes properly. */
  unclosed?: boolean;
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

/** A quote counts only at the start of a cell, and only spaces may stand between its partner and the next cell. */
function stateAfter(line: string, startsOpen: boolean, { delimiter, quote }: Quoting): 'open' | 'closed' | 'malformed' {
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

/** Every record in batches, blank lines and skipped ones among them. */
export async function* splitRecords(chunks: AsyncIterable<string>, quoting: Quoting): AsyncGenerator<TextRecord[]> {
  let line = 1;
  let pending: string[] = [];

  /** Takes the complete records from the front of `pending`. */
  function take(atEnd: boolean): TextRecord[] {
    const records: TextRecord[] = [];
    let from = 0;
    while (from < pending.length) {
      let to = from + 1;
      let length = 0;
      let state = quoting.quote && line > quoting.skip ? stateAfter(pending[from], false, quoting) : 'closed';
      const spansLines = state === 'open';
      for (; state === 'open' && to < pending.length && length < MAX_RECORD_BYTES; to++) {
        state = stateAfter(pending[to], true, quoting);
        length += pending[to].length + 1;
      }
      if (state === 'open' && length < MAX_RECORD_BYTES && !atEnd) break;
      if (!spansLines) records.push({ line, text: pending[from] });
      else if (state === 'closed') records.push({ line, text: pending.slice(from, to).join('\n') });
      else {
        records.push({ line, text: pending[from], unclosed: true });
        to = from + 1;
      }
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
