import { invalid } from '../../base/errors.ts';
import { declaredColumns, type ReadSettings } from '../settings.ts';
import { type Dialect, recordAt } from '../text/records.ts';
import type { TextSample } from '../text/text-file.ts';
import { isValue, sampleRows, usualWidth } from './csv-sample.ts';

/** In order of preference: where commas split rows as evenly as another mark does, they are decimal commas. */
const DELIMITERS = ['\t', ';', '|', ','];

/** The first line by which Excel is told the delimiter. */
export const SEP_LINE = /^"?sep=(.)"?$/i;

export const QUOTE_ADVICE = `If cells are never quoted, set data.quote to ''.`;

const spelledOut = (delimiter?: string): string | undefined => delimiter?.replace(/^(\\t|tab)$/, '\t');

/** Whether single spaces separate the cells, as R's write.table and NumPy's savetxt leave them, and not words. */
function isSpaceSeparated(lines: readonly string[], settings: ReadSettings): boolean {
  if (declaredColumns(settings).length === 1) return false;
  const [first, ...body] = sampleRows(lines, settings.skip ?? 0, { delimiter: ' ', quote: settings.quote ?? '"' });
  const { width, share } = usualWidth(body);
  if (share < 1 || width < 2 || Math.abs(first.cells.length - width) > 1 || first.cells.length < 2) return false;
  const isNumber = (cell: string): boolean => cell !== '' && Number.isFinite(Number(cell));
  return body.every(({ cells, quoted }) => quoted || cells.filter(isNumber).length > width / 2);
}

function chooseDelimiter(lines: readonly string[], name: string, settings: ReadSettings): string {
  const given = spelledOut(settings.delimiter) ?? SEP_LINE.exec(lines[0])?.[1];
  if (given) return given;
  if (settings.format === 'tsv') return '\t';
  const candidates = [...new Set([...DELIMITERS, spelledOut(settings.trainedLayout?.delimiter) ?? ','])];
  const shares = candidates.map((delimiter) => {
    const rows = sampleRows(lines, settings.skip ?? 0, { delimiter, quote: settings.quote ?? '"' });
    const { width, share } = usualWidth(rows);
    // One column of "1,5" under a heading with no comma is not two columns.
    const lone = width === 2 && rows[0].cells.length === 1 && rows.slice(1).every(({ cells }) => cells.every(isValue));
    return width > 1 && (!lone || rows[1].quoted) ? share : 0;
  });
  const best = Math.max(...shares);
  if (best > 0) return candidates[shares.indexOf(best)];
  if (isSpaceSeparated(lines, settings)) return ' ';
  return /\.tsv(\.gz)?$/i.test(name) || lines.slice(1).every((line) => /^(-?\d+(,\d+)?)?$/.test(line)) ? '\t' : ',';
}

/** Whether some cells are enclosed in the quote, and no quote that opens a cell is left unclosed. */
function usesQuote(lines: readonly string[], dialect: Dialect): boolean {
  const { delimiter, quote } = dialect;
  for (let at = 0; at < lines.length; ) {
    const { end, state } = recordAt(lines, at, dialect);
    if (state !== 'closed') return false;
    at = end;
  }
  return lines.some((line) => line.startsWith(quote) || line.includes(delimiter + quote));
}

/** A model's training quote is used unless the file is plainly quoted in the usual way. */
function chooseQuote(
  file: TextSample,
  lines: string[],
  delimiter: string,
  settings: ReadSettings,
  notes: string[],
): string {
  const trained = settings.trainedLayout?.quote ?? '"';
  if (settings.quote !== undefined || trained === '"') return settings.quote ?? trained;
  if (!usesQuote(lines, { delimiter, quote: '"' })) return trained;
  notes.push(`Cells of ${file.location} are enclosed in ", unlike those in training; data.quote can say otherwise.`);
  return '"';
}

export function detectDialect(file: TextSample, lines: string[], settings: ReadSettings, notes: string[]): Dialect {
  const delimiter = chooseDelimiter(lines, file.name, settings);
  const quote = chooseQuote(file, lines, delimiter, settings, notes);
  if (/[\r\n]/.test(delimiter) || (quote && delimiter.includes(quote)))
    throw invalid('invalid_setting', 'data.delimiter cannot hold a line end or the quote.');
  return { delimiter, quote };
}
