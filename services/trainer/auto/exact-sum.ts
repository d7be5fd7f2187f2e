import type { LinearStage } from '../../../shared/model/stages/specs.ts';
import { allRows, pickNumbers, thinRows } from '../data/rows.ts';
import { summarize } from '../features/statistics.ts';
import { fit } from '../learners/index.ts';
import type { ColumnSummary } from './summary.ts';

const MIN_ROWS = 30;
const MAX_ROWS = 1500;
const MAX_COLUMNS = 60;
const ROWS_PER_COLUMN = 5;
/** Real sums are off in a few rows, so the line is fitted again to the share of rows that it suits best. */
const EXACT_SHARE = 0.9;
const MAX_REFITS = 3;
/** As shares of the label's usual distance from its median: what counts as exact, and as worth another fit. */
const EXACT = 1e-3;
const CLOSE = 0.1;
/** Just enough to solve for columns that repeat each other. */
const RIDGE = 1e-9;

/** The columns of which the label is a linear function, as a total is of its parts. Empty if there is none. */
export async function exactSum(label: ColumnSummary, candidates: readonly ColumnSummary[]): Promise<string[]> {
  const picked = thinRows(allRows(label.cells.length), MAX_ROWS);
  const rows = picked.length;
  if (rows < MIN_ROWS || label.type === 'string') return [];
  const columns = candidates.filter(({ type }) => ['double', 'float', 'integer'].includes(type)).slice(0, MAX_COLUMNS);
  const labels = pickNumbers(label.cells as Float64Array, picked);
  const { median } = summarize(labels, allRows(rows));
  const spread = summarize(
    labels.map((value) => Math.abs(value - median)),
    allRows(rows),
  ).median;
  if (columns.length === 0 || rows < columns.length * ROWS_PER_COLUMN || !(spread > 0)) return [];
  if (!labels.every(Number.isFinite)) return [];

  const values = columns.map(({ cells }) =>
    pickNumbers(cells as Float64Array, picked).map((value) => (Number.isFinite(value) ? value : 0)),
  );
  const features = values.map((own) => ({ kind: 'scalar' as const, width: 1 as const, values: own }));
  const spec = { type: 'linear-regression' as const, regParam: RIDGE * spread };
  let weights: Float64Array | undefined;
  for (let refits = 0; refits <= MAX_REFITS; refits++) {
    const { stages } = await fit(spec, { rows, features, labels, weights }, { threads: 1 });
    const [{ indices, values: slopes, intercept }] = (stages[0] as LinearStage).weights;
    const errors = labels.map((value, row) =>
      Math.abs(indices.reduce((rest, at, term) => rest - slopes[term] * values[at][row], value - intercept)),
    );
    const sorted = errors.toSorted();
    const limit = sorted[Math.floor(rows * EXACT_SHARE)];
    if (limit <= EXACT * spread) {
      const matters = (at: number, term: number): boolean =>
        Math.abs(slopes[term]) * summarize(values[at], allRows(rows)).deviation > 10 * EXACT * spread;
      return indices.filter(matters).map((at) => columns[at].name);
    }
    if (sorted[rows >> 1] > CLOSE * spread) break;
    weights = errors.map((error) => Number(error <= limit));
  }
  return [];
}
