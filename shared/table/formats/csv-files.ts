import { mapConcurrently } from '../../base/concurrency.ts';
import { invalid } from '../../base/errors.ts';
import type { ReadSettings } from '../settings.ts';
import { type TextFile, tidyCopy } from '../text/text-file.ts';
import { withSingleSpaces } from './csv-aligned.ts';
import { detectLayouts } from './csv-layout.ts';
import { asUntidy, type CsvFile } from './csv-scan.ts';

/**
 * DuckDB skips records, not lines. The two agree only if every quote above the first row encloses a cell on one line;
 * otherwise a wrapped header, or a title with a stray quote, would take rows with it.
 */
function skipsByLine({ head, layout: { skip, headerLines, delimiter, quote } }: CsvFile): boolean {
  if (!quote) return true;
  const [mark, edge] = [delimiter, quote].map((sign) => sign.replace(/[^\w\s]/g, '\\$&'));
  const quotedCell = new RegExp(`(?<=^|${mark})${edge}([^${edge}]|${edge}${edge})*${edge}(?=${mark}|$)`, 'g');
  return head.split('\n', skip + headerLines).every((line) => !line.replace(quotedCell, '').includes(quote));
}

/** Finds the files' layouts and runs `read`, again with tidy copies of any files that turn out to need them. */
export async function withCsvFiles<Result>(
  given: readonly TextFile[],
  settings: ReadSettings,
  expected: readonly string[],
  read: (files: readonly CsvFile[], notes: string[]) => Promise<Result>,
): Promise<Result> {
  const notes: string[] = [];
  const texts = await mapConcurrently(given, 1, (file) => withSingleSpaces(file, settings));
  const layouts = detectLayouts(texts, settings, expected, notes);
  const files = texts.map((text, at): CsvFile => ({ ...text, layout: layouts[at] }));
  const tidied = new Set<number>();
  for (let untidy = [...files.keys()].filter((at) => files[at].untidy || !skipsByLine(files[at])); ; ) {
    for (const at of untidy) {
      const { layout } = files[at];
      files[at] = {
        ...(await tidyCopy(files[at], { ...layout, skip: layout.skip + layout.headerLines }, notes)),
        layout,
      };
      tidied.add(at);
    }
    try {
      return await read(files, [...notes]);
    } catch (error) {
      const found = asUntidy(error, files);
      if (!found) throw error;
      untidy = found.indexes.filter((at) => !tidied.has(at));
      if (untidy.length === 0)
        throw invalid('unreadable_data', `${files[found.indexes[0]].location} cannot be read: ${found.reason}.`);
    }
  }
}
