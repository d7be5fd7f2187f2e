/** What sets the text made from a workbook's sheet apart from other CSV. */
import { invalid } from '../../base/errors.ts';
import { literal } from '../sql.ts';
import { FRACTION_MARK, type TextFile } from '../text/text-file.ts';
import type { RejectedRow } from '../types.ts';

export function requireComputed(files: readonly TextFile[], column: number, name: string): void {
  for (const { location, sheet } of files) {
    const cell = sheet?.uncomputed.get(column);
    if (!cell) continue;
    const advice = 'Open the workbook in a spreadsheet program and save it, which stores the results.';
    throw invalid(
      'unreadable_data',
      `In ${location}, column "${name}" has formulas that were never computed, as in ${cell}. ${advice}`,
    );
  }
}

/** A scan whose cells have lost FRACTION_MARK. `r0_fraction` and so on say which had it. */
export function withoutMarks(scan: string, width: number): string {
  const mark = literal(FRACTION_MARK);
  const cells = Array.from(
    { length: width },
    (_, at) => `rtrim(r${at}, ${mark}) AS r${at}, coalesce(suffix(cells.r${at}, ${mark}), false) AS r${at}_fraction`,
  );
  return `(SELECT file_index, ${cells} FROM ${scan} AS cells)`;
}

/** A rejected row of the text as a row of its sheet. */
export function inSheet(row: RejectedRow, { sheet }: TextFile): RejectedRow {
  return sheet ? { ...row, line: sheet.rowAt(row.line), text: row.text?.replaceAll(FRACTION_MARK, '') } : row;
}
