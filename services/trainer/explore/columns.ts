import type { Field } from '../../../shared/model/frame/types.ts';
import { type ColumnProfile, type Histogram, isTime } from '../../../shared/report/data-profile.ts';
import { identifier, literal, type Session, type Table } from '../../../shared/table/index.ts';
import { chooseBins, edgeOf, type Spread } from './bins.ts';

const TOP_VALUES = 10;
export const MAX_VALUE_LENGTH = 200;
/** Exact quartiles hold a column in memory, so beyond this many rows they are estimated. */
const MAX_EXACT_ROWS = 2_000_000;

/** The data as it is profiled: one narrow pass over it reads a single column. */
export interface Sheet {
  session: Session;
  from: string;
  rows: number;
  approximate: boolean;
  /** A field's column in `from`. Numbers and times are finite doubles there; anything else is text. */
  column(name: string): string;
}

export function isMeasured({ type }: Pick<Field, 'type'>): boolean {
  return type === 'double' || type === 'float' || type === 'integer' || isTime(type);
}

function plain({ name, type }: Field): string {
  const column = identifier(name);
  if (type === 'vector' || type === 'tokens') return `CASE WHEN ${column} IS NOT NULL THEN '' END`;
  if (!isMeasured({ type })) return `${column}::VARCHAR`;
  // A float goes through its text so that 0.1 stays 0.1.
  const value = isTime(type) ? `epoch_ms(${column})` : type === 'float' ? `${column}::VARCHAR` : column;
  return `CASE WHEN isfinite(${column}) THEN ${value}::DOUBLE END`;
}

/** Converts the table once, into a file, so that memory does not grow with it. */
export async function openSheet(session: Session, table: Table, mostExactRows = MAX_EXACT_ROWS): Promise<Sheet> {
  const file = literal(`${session.folder}/profile.parquet`);
  const columns = table.fields.map((field, at) => `${plain(field)} AS c${at}`);
  await session.run(`COPY (SELECT ${columns.join(', ')} FROM ${table.relation}) TO ${file}`, 'Reading the data');
  return {
    session,
    from: `read_parquet(${file}, hive_partitioning = false)`,
    rows: table.rowCount,
    approximate: table.rowCount > mostExactRows,
    column: (name) => `c${table.fields.findIndex((field) => field.name === name)}`,
  };
}

export const number = (value: number): string => `'${value}'::DOUBLE`;

export function quantiles({ approximate }: Sheet, column: string, shares: number[]): string {
  return approximate ? `approx_quantile(${column}, [${shares}]::FLOAT[])` : `quantile_cont(${column}, [${shares}])`;
}

/** Null where squaring would overflow, which DuckDB treats as an error. */
export const tame = (column: string): string => `CASE WHEN abs(${column}) < 1e140 THEN ${column} END`;

async function histogramOf(sheet: Sheet, field: Field, spread: Spread): Promise<Histogram> {
  const bins = chooseBins(spread, field.type);
  const column = sheet.column(field.name);
  const position = `floor((${column} - ${number(bins.start)}) / ${number(bins.width)} + 1e-9)`;
  const found = await sheet.session.all<{ bin: number; count: number }>(
    `SELECT least(greatest(${position}, -1), ${bins.count})::INTEGER AS bin, count(*) AS count
     FROM ${sheet.from} WHERE ${column} IS NOT NULL GROUP BY bin`,
  );
  const countOf = (at: number) => found.find(({ bin }) => bin === at)?.count ?? 0;
  return {
    bins: Array.from({ length: bins.count }, (_, at) => ({
      from: edgeOf(bins, at),
      to: edgeOf(bins, at + 1),
      count: countOf(at),
    })),
    below: countOf(-1),
    above: countOf(bins.count),
  };
}

async function describeMeasured(sheet: Sheet, field: Field): Promise<Pick<ColumnProfile, 'summary' | 'histogram'>> {
  const column = sheet.column(field.name);
  const [{ min, max, mean, deviation, cuts }] = await sheet.session.all<{
    min: number;
    max: number;
    mean: number;
    deviation: number | null;
    cuts: number[];
  }>(
    `SELECT min(${column}) AS min, max(${column}) AS max, avg(${column}) AS mean, stddev_samp(${tame(column)}) AS deviation,
       ${quantiles(sheet, column, [0.01, 0.25, 0.5, 0.75, 0.99])} AS cuts FROM ${sheet.from}`,
  );
  const [low, q1, median, q3, high] = sheet.approximate && field.type === 'integer' ? cuts.map(Math.round) : cuts;
  const huge = Math.max(-min, max) >= 1e140;
  return {
    summary: {
      min,
      q1,
      median,
      q3,
      max,
      mean: Number.isFinite(mean) ? mean : null,
      deviation: huge ? null : deviation,
    },
    histogram: await histogramOf(sheet, field, { min, max, low, high }),
  };
}

export async function profileColumn(sheet: Sheet, field: Field): Promise<ColumnProfile> {
  const { session, from } = sheet;
  const column = sheet.column(field.name);

  const [{ present, distinct }] = await session.all<{ present: number; distinct: number }>(
    `SELECT coalesce(sum(n), 0)::BIGINT AS present, count(*) AS "distinct"
     FROM (SELECT count(*) AS n FROM ${from} WHERE ${column} IS NOT NULL GROUP BY ${column})`,
  );
  const basics = { name: field.name, type: field.type, missing: sheet.rows - present };
  if (field.type === 'vector' || field.type === 'tokens') return basics;
  const profile = { ...basics, distinct };
  if (present === 0) return profile;
  if (isMeasured(field)) return { ...profile, ...(await describeMeasured(sheet, field)) };
  const top = await session.all<{ value: string; count: number }>(
    `SELECT left(${column}, ${MAX_VALUE_LENGTH}) AS value, count(*) AS count FROM ${from} WHERE ${column} IS NOT NULL
     GROUP BY ${column} ORDER BY count DESC, ${column} LIMIT ${TOP_VALUES}`,
  );
  return { ...profile, top };
}
