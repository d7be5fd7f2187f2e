import { parse } from 'csv-parse/sync';
import { invalid } from '../../base/errors.ts';
import { nameKey } from '../columns/bind.ts';
import { MISSING_SPELLINGS } from '../columns/reader.ts';
import { declaredColumns, type ReadSettings } from '../settings.ts';
import { MAX_RECORD_BYTES, type Quoting } from '../text/records.ts';
import type { TextFile } from '../text/text-file.ts';

export interface CsvLayout extends Quoting {
  /** 0 without a header. */
  headerLines: number;
  /** One for each cell of a row. */
  names: string[];
  /** The cells of the last row, if that is a spreadsheet's row of totals. */
  totals?: string[];
}

interface Row {
  /** Lines above it. */
  above: number;
  cells: string[];
}

/** In order of preference: where commas split rows as evenly as another mark does, they are decimal commas. */
const DELIMITERS = ['\t', ';', '|', ','];
const SAMPLE_ROWS = 200;
/** How far down a header is looked for. */
const PREAMBLE_ROWS = 30;

/** The first rows that are not empty. One whose quotes make no sense is split as if it had none. */
function sampleRows(lines: readonly string[], skip: number, delimiter: string, quote: string): Row[] {
  const rows: Row[] = [];
  for (let above = skip; above < lines.length && rows.length < SAMPLE_ROWS; above++) {
    const first = above;
    let cells = lines[above].split(delimiter);
    for (let last = above; quote && lines[first].includes(quote) && last < Math.min(lines.length, first + 20); last++) {
      try {
        cells =
          parse(lines.slice(first, last + 1).join('\n'), { delimiter, quote, escape: quote, trim: true })[0] ?? [];
        above = last;
        break;
      } catch (error) {
        if ((error as { code?: string }).code !== 'CSV_QUOTE_NOT_CLOSED') break;
      }
    }
    if (cells.some((cell) => cell.trim() !== '')) rows.push({ above: first, cells: cells.map((cell) => cell.trim()) });
  }
  return rows;
}

/** The commonest number of cells (the larger of equals), and the share of rows that have it. */
function usualWidth(rows: readonly Row[]): { width: number; share: number } {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const [[width, count] = [0, 0]] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0]);
  return { width, share: count / Math.max(rows.length, 1) };
}

const filled = ({ cells }: Row): number => cells.filter(Boolean).length;
const isValue = (cell: string): boolean => /^([+−-]?[.,]?\d[\d\s.,:/+eETZ-]*([AP]M)?|true|false)$/i.test(cell);
const isBlank = (cell = ''): boolean => cell === '' || MISSING_SPELLINGS.includes(cell.toLowerCase());

/** Whether a row has numbers and dates where the rows below it do; undefined if those have none. */
function readsAsData(row: Row, below: readonly Row[]): boolean | undefined {
  const typed = row.cells.filter((cell, at) => {
    const values = below.map(({ cells }) => cells[at]).filter((value) => !isBlank(value));
    return !isBlank(cell) && values.filter(isValue).length > values.length / 2;
  });
  if (below.length === 0) return row.cells.some(isValue);
  return typed.length === 0 ? undefined : typed.filter(isValue).length > typed.length / 2;
}

/** The first row that spans the table. Titles and export details are narrower, and rows of group names have gaps. */
function firstFullRow(rows: readonly Row[]): number {
  const { width } = usualWidth(rows);
  const top = rows.slice(0, PREAMBLE_ROWS);
  const most = Math.max(...top.filter(({ cells }) => cells.length >= width).map(filled));
  return Math.max(
    0,
    top.findIndex((row, at) => {
      const next = rows[at + 1];
      // An index column often has no name.
      const named = filled(row) + (row.cells[0] === '' ? 1 : 0);
      const outdone = next && filled(next) > named && readsAsData(next, rows.slice(at + 2)) === false;
      return named > most / 2 && row.cells.length >= Math.min(width, most) - 1 && !outdone;
    }),
  );
}

function findHeader(rows: readonly Row[], known: ReadonlySet<string>, settings: ReadSettings): number | undefined {
  if (settings.header === false) return undefined;
  const top = rows.slice(0, settings.skip === undefined ? PREAMBLE_ROWS : 1);
  const hits = top.map(({ cells }) => cells.filter((cell) => known.has(nameKey(cell))).length);
  const full = settings.skip === undefined ? firstFullRow(rows) : 0;
  const best = hits.indexOf(Math.max(...hits));
  if (hits[best] > 1 && (best <= full || !hits[full])) return best;
  if (settings.header || hits[full] > 0) return full;
  const { cells } = rows[full];
  // Years can name columns, but then the name of the first column gives the header away.
  const labelled =
    !isBlank(cells[0]) && !isValue(cells[0]) && cells.slice(1).every((cell) => /^(19|20)\d\d$/.test(cell));
  const asData = labelled ? false : readsAsData(rows[full], rows.slice(full + 1));
  return (asData ?? declaredColumns(settings).length === cells.length) ? undefined : full;
}

function chooseDelimiter(lines: readonly string[], name: string, settings: ReadSettings): string {
  const given = settings.delimiter?.replace(/^(\\t|tab)$/, '\t') ?? /^"?sep=(.)"?$/i.exec(lines[0])?.[1];
  if (given) return given;
  if (settings.format === 'tsv') return '\t';
  const shares = DELIMITERS.map((delimiter) => {
    const rows = sampleRows(lines, settings.skip ?? 0, delimiter, settings.quote ?? '"');
    const { width, share } = usualWidth(rows);
    // One column of "1,5" under a heading with no comma is not two columns.
    const lone = width === 2 && rows[0].cells.length === 1 && rows.slice(1).every(({ cells }) => cells.every(isValue));
    return width > 1 && !lone ? share : 0;
  });
  const best = Math.max(...shares);
  if (best > 0) return DELIMITERS[shares.indexOf(best)];
  return /\.tsv(\.gz)?$/i.test(name) || lines.slice(1).every((line) => /^(-?\d+(,\d+)?)?$/.test(line)) ? '\t' : ',';
}

function namesWithoutHeader(width: number, { location }: TextFile, settings: ReadSettings, notes: string[]): string[] {
  const declared = declaredColumns(settings).map(({ name }) => name);
  const numbered = Array.from({ length: width }, (_, at) => `column${at}`);
  if (declared.length === width && !declared.every((name) => numbered.includes(name))) return declared;
  if (!declared.every((name) => numbered.includes(name))) {
    const counts = `its rows have ${width} cells, but data.columns names ${declared.length}`;
    throw invalid('wrong_column_count', `${location} has no header, so every column needs a name: ${counts}.`);
  }
  notes.push(
    `${location} seems to have no header; data.columns can name its columns, or data.header can say that it has one.`,
  );
  return numbered;
}

/** A last row that starts with "Total", has gaps, and has no like among the first rows. */
function totalsOf(file: TextFile, body: readonly Row[], delimiter: string, quote: string): string[] | undefined {
  const [last] = sampleRows(file.tail.split('\n').slice(-PREAMBLE_ROWS).reverse(), 0, delimiter, quote);
  const at = last?.cells.findIndex(Boolean) ?? -1;
  if (at < 0 || !/^((grand )?totals?|sum|summe|gesamt):?$/i.test(last.cells[at]) || !last.cells.includes(''))
    return undefined;
  return body.slice(0, -1).some(({ cells }) => cells[at] === last.cells[at]) ? undefined : last.cells;
}

/** How a file is laid out, from its first lines. `expected` are names that its header is likely to have. */
export function detectLayout(
  file: TextFile,
  settings: ReadSettings,
  expected: readonly string[],
  notes: string[],
): CsvLayout {
  const lines = file.head.split('\n');
  if (lines[0].length > MAX_RECORD_BYTES)
    throw invalid(
      'unreadable_data',
      `The first line of ${file.location} is longer than ${MAX_RECORD_BYTES >> 20} MiB.`,
    );
  const delimiter = chooseDelimiter(lines, file.name, settings);
  const quote = settings.quote ?? '"';
  if (/[\r\n]/.test(delimiter) || (quote && delimiter.includes(quote)))
    throw invalid('invalid_setting', 'data.delimiter cannot hold a line end or the quote.');
  const start = settings.skip ?? (/^"?sep=."?$/i.test(lines[0]) ? 1 : 0);
  const rows = sampleRows(lines, start, delimiter, quote);
  if (rows.length === 0) throw invalid('no_rows', `${file.location} has no rows.`);
  const known = new Set([...expected, ...declaredColumns(settings).map(({ name }) => name)].map(nameKey));
  const at = findHeader(rows, known, settings);
  if (at === undefined) {
    const names = namesWithoutHeader(usualWidth(rows).width, file, settings, notes);
    return { delimiter, quote, skip: start, headerLines: 0, names };
  }
  const { above, cells } = rows[at];
  if (at > 0)
    notes.push(`The header of ${file.location} was found on line ${above + 1}; data.skip can place it elsewhere.`);
  const body = rows.slice(at + 1);
  // DuckDB lets rows end in empty cells that the header lacks, but not the reverse.
  const unused = (column: number): boolean => cells[column] === '' && body.every((row) => !row.cells[column]);
  let width = cells.length;
  while (width > 1 && unused(width - 1)) width--;
  const names = cells.slice(0, width).map((cell, column) => cell.replaceAll('\n', ' ') || `column${column}`);
  return {
    delimiter,
    quote,
    skip: above,
    headerLines: cells.join('').split('\n').length,
    names,
    totals: totalsOf(file, body, delimiter, quote)?.slice(0, width),
  };
}
