import {
  type Box,
  type BoxPlot,
  type ColumnProfile,
  isTime,
  type ScatterPlot,
} from '../../../shared/report/data-profile.ts';
import { timeText } from '../../../shared/report/format.ts';
import { MAX_VALUE_LENGTH, number, quantiles, type Sheet, tame } from './columns.ts';

export const MAX_GROUPS = 24;
const GRID = { x: 80, y: 50 };

/** Two columns: `y` is drawn against, or grouped by, `x`. */
export type Pair = [y: ColumnProfile, x: ColumnProfile];

export function groupName(key: string | number | null, { type }: ColumnProfile): string {
  if (key === null) return '(missing)';
  return typeof key === 'number' && isTime(type) ? timeText(key, type) : String(key).slice(0, MAX_VALUE_LENGTH);
}

export async function boxPlot(sheet: Sheet, [value, by]: Pair): Promise<BoxPlot> {
  const found = await sheet.session.all<Omit<Box, 'group'> & { key: string | number | null }>(
    `WITH pairs AS NOT MATERIALIZED (
       SELECT ${sheet.column(by.name)} AS key, ${sheet.column(value.name)} AS v FROM ${sheet.from} WHERE v IS NOT NULL),
     largest AS (SELECT key FROM pairs GROUP BY key ORDER BY count(*) DESC, key LIMIT ${MAX_GROUPS}),
     cuts AS (
       SELECT pairs.key, ${quantiles(sheet, 'v', [0.25, 0.5, 0.75])} AS q
       FROM pairs JOIN largest ON pairs.key IS NOT DISTINCT FROM largest.key GROUP BY pairs.key),
     placed AS (
       SELECT pairs.key, v, q[1] AS q1, q[2] AS median, q[3] AS q3, v BETWEEN q1 - 1.5 * (q3 - q1) AND q3 + 1.5 * (q3 - q1) AS inside
       FROM pairs JOIN cuts ON pairs.key IS NOT DISTINCT FROM cuts.key)
     SELECT key, count(*) AS count, min(v) AS min, least(min(v) FILTER (inside), q1) AS low, q1, median, q3,
       greatest(max(v) FILTER (inside), q3) AS high, max(v) AS max, count(*) FILTER (NOT inside) AS outliers
     FROM placed GROUP BY key, q1, median, q3 ORDER BY key NULLS LAST`,
  );
  const boxes = found.map(({ key, ...box }) => ({ group: groupName(key, by), ...box }));
  const shown = boxes.reduce((sum, box) => sum + box.count, 0);
  return { value: value.name, by: by.name, boxes, omitted: sheet.rows - value.missing - shown };
}

/** Pearson's correlation of each pair, in one pass. */
export async function correlations(sheet: Sheet, pairs: Pair[]): Promise<(number | null)[]> {
  if (pairs.length === 0) return [];
  const terms = pairs.map((pair) => `corr(${pair.map(({ name }) => tame(sheet.column(name)))})`);
  const [{ values }] = await sheet.session.all<{ values: (number | null)[] }>(
    `SELECT [${terms}] AS "values" FROM ${sheet.from}`,
  );
  return values.map((value) => (Number.isFinite(value) ? value : null));
}

function cellOf(sheet: Sheet, { name, histogram }: ColumnProfile, cells: number): string {
  const [from, to] = [histogram?.bins[0].from ?? 0, histogram?.bins.at(-1)?.to ?? 1];
  return `floor((${sheet.column(name)} - ${number(from)}) / ${number(to / cells - from / cells)} + 1e-9)`;
}

export async function scatterPlot(sheet: Sheet, [y, x]: Pair): Promise<ScatterPlot> {
  const [across, up] = [sheet.column(x.name), sheet.column(y.name)];
  const cells = await sheet.session.all<{ cell: number | null; x: number; y: number; count: number }>(
    `SELECT CASE WHEN i BETWEEN 0 AND ${GRID.x - 1} AND j BETWEEN 0 AND ${GRID.y - 1} THEN i * ${GRID.y} + j END AS cell,
       avg(a) AS x, avg(b) AS y, count(*) AS count
     FROM (SELECT ${across} AS a, ${up} AS b, ${cellOf(sheet, x, GRID.x)} AS i, ${cellOf(sheet, y, GRID.y)} AS j FROM ${sheet.from})
     WHERE a IS NOT NULL AND b IS NOT NULL GROUP BY cell ORDER BY cell`,
  );
  const [correlation] = await correlations(sheet, [[y, x]]);
  const brief = (value: number) => Number(value.toPrecision(13));
  return {
    x: x.name,
    y: y.name,
    correlation,
    points: cells.filter(({ cell }) => cell !== null).map((cell) => [brief(cell.x), brief(cell.y), cell.count]),
    omitted: cells.find(({ cell }) => cell === null)?.count ?? 0,
  };
}
