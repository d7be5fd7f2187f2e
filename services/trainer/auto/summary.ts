import type { FieldType } from '../../../shared/model/frame/types.ts';
import type { ValueColumn } from '../data/order.ts';

export type Cell = string | number;

/** What is known of one column. `rows`, `present` and `distinct` count the same rows: the sample, or all of them. */
export interface ColumnSummary {
  name: string;
  type: FieldType;
  rows: number;
  present: number;
  distinct: number;
  /** The sample, with null or NaN where a value is missing. */
  cells: ArrayLike<Cell | null>;
  /** How often each value occurs in the sample. */
  counts: Map<Cell, number>;
}

export function isPresent(cell: Cell | null): cell is Cell {
  return cell !== null && !Number.isNaN(cell);
}

export function summarizeColumn(name: string, { type, values }: ValueColumn, rows: number): ColumnSummary {
  const cells = values.slice(0, rows);
  const counts = new Map<Cell, number>();
  let present = 0;
  for (let row = 0; row < rows; row++) {
    const cell = cells[row];
    if (!isPresent(cell)) continue;
    counts.set(cell, (counts.get(cell) ?? 0) + 1);
    present++;
  }
  return { name, type, rows, present, distinct: counts.size, cells, counts };
}

/** The share of the sample's values that pass a test. */
export function shareOf({ counts }: ColumnSummary, test: (text: string) => boolean): number {
  let [passed, total] = [0, 0];
  for (const [cell, count] of counts) {
    if (test(String(cell))) passed += count;
    total += count;
  }
  return total === 0 ? 0 : passed / total;
}

/** The sample's different numbers, ascending. */
export function sortedNumbers({ counts }: ColumnSummary): Float64Array {
  return Float64Array.from(counts.keys() as Iterable<number>).sort();
}

/** Also true of whole numbers written as 1.0, which is how pandas saves a column with gaps. */
export function isWhole({ type, counts }: ColumnSummary): boolean {
  return type === 'integer' || ((type === 'double' || type === 'float') && [...counts.keys()].every(Number.isInteger));
}

/** The different values in the sample of a column of text. */
export function textsOf({ counts }: ColumnSummary): string[] {
  return [...counts.keys()] as string[];
}
