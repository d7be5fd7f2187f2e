import { identifier, readFrame, type Session } from '../../../shared/table/index.ts';
import type { ValueColumn } from '../data/order.ts';
import { COLUMN } from '../data/query.ts';
import { namesKey } from './names.ts';
import { type Cell, type ColumnSummary, summarizeColumn } from './summary.ts';

const MAX_ROWS = 20_000;
const MIN_ROWS = 2000;
const MAX_CELLS = 1_000_000;

export interface Sample {
  label: ColumnSummary;
  columns: ColumnSummary[];
}

/** A sample cannot show that a column is constant or unique, so those that look it are counted in full. */
async function recount(session: Session, rows: string, columns: ColumnSummary[]): Promise<void> {
  const doubtful = columns.filter(
    ({ name, type, distinct, present }) =>
      distinct <= 1 || (distinct > present / 2 && (type === 'string' || namesKey(name))),
  );
  if (doubtful.length === 0) return;
  const names = doubtful.map(({ name }) => identifier(name));
  const present = names.map((name) => `count(${name})::DOUBLE`);
  const distinct = names.map((name) => `(count(DISTINCT hash(${name})) FILTER (${name} IS NOT NULL))::DOUBLE`);
  const [found] = await session.all<{ rows: number; present: number[]; different: number[] }>(
    `SELECT count(*) AS rows, [${present}] AS present, [${distinct}] AS different FROM ${rows}`,
    'Counting values',
  );
  for (const [at, column] of doubtful.entries()) {
    Object.assign(column, { rows: found.rows, present: found.present[at], distinct: found.different[at] });
  }
}

/** A sample can miss a rare class, so a label that seems to have two at most is counted in full. */
async function recountClasses(session: Session, rows: string, label: ColumnSummary): Promise<void> {
  if (label.distinct > 2) return;
  const groups = `SELECT ${identifier(COLUMN.label)}, count(*) AS copies FROM ${rows} GROUP BY 1`;
  const frame = await readFrame(session, groups);
  const [classes, copies] = [...frame.columns.values()] as ValueColumn[];
  label.counts = new Map(
    Array.from({ length: frame.rows }, (_, at) => [classes.values[at] as Cell, Number(copies.values[at])]),
  );
  label.distinct = frame.rows;
}

/** Copies about one row in `step`, chosen by position, so that the files are parsed once for it. */
async function draw(session: Session, rows: string, step: number): ReturnType<typeof readFrame> {
  const thinned = step === 1 ? '' : `QUALIFY hash(row_number() OVER ()) % ${step} = 0`;
  await session.run(`CREATE OR REPLACE TABLE foresail_sample AS FROM ${rows} ${thinned}`, 'Sampling rows');
  const frame = await readFrame(session, 'FROM foresail_sample');
  await session.run('DROP TABLE foresail_sample');
  return frame;
}

/**
 * Summarises the label and the named columns over a fixed sample of the labelled rows of `relation`, which has `count`
 * rows in all.
 */
export async function drawSample(
  session: Session,
  { relation, count }: { relation: string; count: number },
  label: { sql: string; name: string },
  names: readonly string[],
): Promise<Sample> {
  const selected = [`${label.sql} AS ${identifier(COLUMN.label)}`, ...names.map(identifier)];
  const rows = `(FROM (SELECT ${selected.join(', ')} FROM ${relation}) WHERE ${identifier(COLUMN.label)} IS NOT NULL)`;
  const wanted = Math.max(MIN_ROWS, Math.min(MAX_ROWS, MAX_CELLS / selected.length));
  let step = Math.max(1, Math.round(count / wanted));
  let frame = await draw(session, rows, step);
  // Where few rows have a label, the first draw comes out too small.
  while (step > 1 && frame.rows < wanted / 4) {
    step = Math.max(1, Math.floor((step * (frame.rows + 1)) / wanted));
    frame = await draw(session, rows, step);
  }
  const [labels, ...others] = [...frame.columns.values()] as ValueColumn[];
  const sample = {
    label: summarizeColumn(label.name, labels, frame.rows),
    columns: names.map((name, at) => summarizeColumn(name, others[at], frame.rows)),
  };
  if (step > 1) {
    await recount(session, rows, sample.columns);
    await recountClasses(session, rows, sample.label);
  }
  return sample;
}
