import type { ValueColumn } from './order.ts';
import type { RowList } from './rows.ts';

/** Amounts are cut into this many strata of equal size. */
const AMOUNT_STRATA = 10;
/** Parts the equal ranks of strata of one size, since rows with equal keys always fall on one side. */
const TIE_BREAK = 1e-9;

function strataByClass(rows: RowList, label: ValueColumn): number[][] {
  const strata = new Map<string | number | null, number[]>();
  for (const row of rows) {
    const stratum = strata.get(label.values[row]);
    if (stratum) stratum.push(row);
    else strata.set(label.values[row], [row]);
  }
  return [...strata.values()];
}

function strataByAmount(rows: RowList, amounts: Float64Array, draws: Float64Array): number[][] {
  const sorted = [...rows].sort((a, b) => amounts[a] - amounts[b] || draws[a] - draws[b]);
  const size = Math.ceil(sorted.length / AMOUNT_STRATA);
  return Array.from({ length: AMOUNT_STRATA }, (_, at) => sorted.slice(at * size, (at + 1) * size));
}

/** Replaces each row's draw by its rank within its stratum, so that any cut takes the same share of every stratum. */
export function stratify(draws: Float64Array, rows: RowList, label: ValueColumn, classifies: boolean): void {
  const strata =
    classifies || label.type === 'string' ? strataByClass(rows, label) : strataByAmount(rows, label.values, draws);
  for (const stratum of strata) {
    stratum.sort((a, b) => draws[a] - draws[b]);
    for (const [rank, row] of stratum.entries()) draws[row] = (rank + 0.5) / stratum.length + draws[row] * TIE_BREAK;
  }
}
