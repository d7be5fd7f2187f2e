import { quoteValue } from '../../base/errors.ts';
import type { InvalidHandling, RowReport } from '../execution/stage.ts';

export const VALUE_REQUIRED = 'the value is missing, and this model needs one';
export const TEXT_REQUIRED = 'the text is missing, and this model needs it';

export function unknownCategory(value: unknown): string {
  return `${quoteValue(value)} is not a category the model knows`;
}

/** Fails or skips a row as `handling` asks; `keep` lets it go on. */
export function reject(
  report: RowReport,
  handling: InvalidHandling,
  row: number,
  column: string,
  message: string,
): void {
  if (handling === 'error') report.fail(row, column, message);
  else if (handling === 'skip') report.skip(row, column, message);
}
