import { type Options, parse } from 'csv-parse/sync';
import { ForesailError, invalid, messageOf } from '../../../shared/base/errors.ts';
import { nameFinder } from '../../../shared/model/frame/names.ts';
import type { Field } from '../../../shared/model/frame/types.ts';
import { type CsvLayout, detectLayout } from '../../../shared/table/formats/csv-layout.ts';
import type { TrainedLayout } from '../../../shared/table/settings.ts';
import { type Limits, tooLarge } from '../limits.ts';
import type { Decoded } from './protocol.ts';
import { keptFields, recordsFromTable } from './shapes.ts';

/** How much of a body its layout is detected from. */
const HEAD_LENGTH = 1 << 16;

interface Cells {
  names: string[];
  rows: string[][];
}

/** A parsed cell costs far more memory than its text, so their number is bounded. */
function checkCellCount(text: string, delimiter: string, inputs: readonly Field[], { maxRows }: Limits): void {
  const max = (maxRows + 1) * Math.max(2 * inputs.length, 100);
  let cells = 0;
  for (let at = text.indexOf(delimiter); at >= 0 && cells <= max; at = text.indexOf(delimiter, at + 1)) cells++;
  if (cells > max)
    throw tooLarge('too_many_cells', `The body has more than the limit of ${max} cells. Send fewer rows or columns.`);
}

function parseRows(text: string, options: Options): string[][] {
  try {
    return parse(text, options);
  } catch (error) {
    throw invalid('invalid_input', `The body is not valid CSV: ${messageOf(error).slice(0, 200)}`);
  }
}

/** Commas and a header on the first line, as programs write CSV. */
function usualCells(text: string, limits: Limits): Cells {
  const trimmed = text.replace(/^[\r\n]+/, '');
  // With one column, a blank line between rows is a row with a missing value, as it is in a file.
  const oneColumn = !/^[^\r\n]*,/.test(trimmed);
  const [header, ...rows] = parseRows(trimmed, { to: limits.maxRows + 2, skip_empty_lines: !oneColumn });
  if (!header) throw invalid('invalid_input', 'The body is empty; send a header and rows.');
  if (oneColumn && rows.length <= limits.maxRows) rows.length -= Math.min(rows.length, blankLinesAtEnd(trimmed));
  return { names: header.map((name) => name.trim()), rows };
}

function blankLinesAtEnd(text: string): number {
  let ends = 0;
  for (let at = text.length - 1; text[at] === '\n' || text[at] === '\r'; at--) {
    if (text[at] === '\n' || text[at + 1] !== '\n') ends++;
  }
  return Math.max(ends - 1, 0);
}

function cellsIn(text: string, { delimiter, quote, skip, headerLines, names }: CsvLayout, limits: Limits): Cells {
  const lineEnd = /\r\n?|\n/g;
  for (let line = 0; line < skip + headerLines; line++) if (!lineEnd.test(text)) return { names, rows: [] };
  const rows = parseRows(text.slice(lineEnd.lastIndex), {
    delimiter,
    quote: quote || false,
    escape: quote || undefined,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_quotes: true,
    relax_column_count: true,
    skip_empty_lines: true,
    to: limits.maxRows + 1,
  });
  // Spreadsheets end rows in empty cells that the header lacks.
  const padded = (cells: string[]): boolean => cells.slice(names.length).every((cell) => cell === '');
  const isBlankLine = (cells: string[]): boolean => names.length > 1 && cells.length === 1 && cells[0].trim() === '';
  // Past the limit on rows, none may be dropped: the rest were not read, and the count has to refuse the body.
  const filled = rows.length > limits.maxRows ? rows : rows.filter((cells) => !isBlankLine(cells));
  return { names, rows: filled.map((cells) => (padded(cells) ? cells.slice(0, names.length) : cells)) };
}

/** The layout that `predict` would find in the same text, if it finds one. */
function layoutOf(text: string, inputs: readonly Field[], trainedLayout?: TrainedLayout): CsvLayout | undefined {
  const start = text.slice(0, HEAD_LENGTH).replace(/\r\n?/g, '\n');
  const head = text.length > HEAD_LENGTH ? start.slice(0, start.lastIndexOf('\n') + 1) : start;
  const expected = inputs.map(({ name }) => name);
  try {
    return detectLayout({ name: '', location: 'The body', head, tail: '' }, { trainedLayout }, expected, []);
  } catch (error) {
    if (error instanceof ForesailError) return undefined;
    throw error;
  }
}

function inputsAmong(names: readonly string[], inputs: readonly Field[]): number {
  const find = nameFinder(inputs, names, true);
  return inputs.filter((input) => find(input) >= 0).length;
}

/** The rows of a CSV body. One that is not in the usual layout is read in the layout that a file of it would be. */
export function recordsFromCsv(
  text: string,
  inputs: readonly Field[],
  limits: Limits,
  trained?: TrainedLayout,
): Omit<Decoded, 'encode'> & { warning?: string } {
  const toRecords = ({ names, rows }: Cells, keep: readonly string[] = []): unknown[] => {
    const values = rows.map((cells) => cells.map((cell) => (cell === '' ? null : cell)));
    return recordsFromTable(names, values, [...inputs, ...keptFields(keep)], limits);
  };
  checkCellCount(text, ',', inputs, limits);
  let usual: Cells | undefined;
  let failure: unknown;
  try {
    usual = usualCells(text, limits);
  } catch (error) {
    failure = error;
  }
  const found = usual ? inputsAmong(usual.names, inputs) : 0;
  const layout = found < inputs.length ? layoutOf(text, inputs, trained) : undefined;
  if (layout && inputsAmong(layout.names, inputs) > found) {
    checkCellCount(text, layout.delimiter, inputs, limits);
    const cells = cellsIn(text, layout, limits);
    const records = Object.assign(toRecords(cells), {
      eitherDecimalMark: layout.delimiter === ';',
    });
    const lacksLabel = layout.headerLines === 0 && layout.names.length < (trained?.names?.length ?? 0);
    const warning = `The body has no header, so its columns were taken for those of training less ${trained?.label}.`;
    return { records, withKept: (keep) => toRecords(cells, keep), warning: lacksLabel ? warning : undefined };
  }
  if (!usual) throw failure;
  return { records: toRecords(usual), withKept: (keep) => toRecords(usual, keep) };
}
