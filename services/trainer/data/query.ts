import { identifier } from '../../../shared/table/index.ts';
import { type Pipeline, seedOf } from '../pipeline/types.ts';
import type { Plan, Value, Values } from '../plan/plan.ts';
import { wordsOf } from './prepared.ts';

/** Names of the query's columns, which cannot clash with users' own. */
export const COLUMN = {
  label: '#label',
  weight: '#weight',
  time: '#time',
  identity: '#identity',
  input: (at: number): string => `#input${at}`,
  by: (at: number): string => `#by${at}`,
  baseline: (at: number): string => `#baseline${at}`,
};

/** Everything that training evaluates in SQL, by its column in the query. */
export function valuesOf(plan: Values): Map<string, Value> {
  const values = new Map([[COLUMN.label, plan.label]]);
  if (plan.weight) values.set(COLUMN.weight, plan.weight);
  if (plan.time) values.set(COLUMN.time, plan.time);
  for (const [at, value] of plan.by.entries()) values.set(COLUMN.by(at), value);
  for (const [at, value] of [...plan.baselines.values()].entries()) values.set(COLUMN.baseline(at), value);
  return values;
}

/**
 * The `derive` expressions that the label and its like depend on. Features are derived by the stages that the scorer
 * runs, and DuckDB is slow to plan many expressions over a wide table even if it then computes none of them.
 */
export function deriveForValues({ derive = {} }: Pipeline, plan: Values): Record<string, string> {
  const needed = new Set(
    [...valuesOf(plan).values()].flatMap(({ reads }) => reads.map(({ name }) => name.toLowerCase())),
  );
  const kept: [string, string][] = [];
  for (const [name, sql] of Object.entries(derive).reverse()) {
    if (!needed.has(name.toLowerCase())) continue;
    kept.unshift([name, sql]);
    for (const word of wordsOf(sql)) needed.add(word);
  }
  return Object.fromEntries(kept);
}

/** The prepared rows with `inputs` and the derived columns beside them. */
export function derivedRelation(relation: string, derive: Pipeline['derive'], inputs: readonly string[]): string {
  const copies = inputs.map((name, at) => `${identifier(name)} AS ${identifier(COLUMN.input(at))}`);
  let query = `SELECT ${['*', ...copies].join(', ')} FROM ${relation}`;
  for (const [name, sql] of Object.entries(derive ?? {})) {
    const others = `COLUMNS(lambda c: lower(c) <> lower('${name.replaceAll("'", "''")}'))`;
    query = `SELECT ${others}, (${sql}\n) AS ${identifier(name)} FROM (${query})`;
  }
  return `(${query})`;
}

export function selectionQuery(derived: string, plan: Plan, inputs: readonly string[], identified: boolean): string {
  const values = [...valuesOf(plan)].map(([name, { sql }]) => `${sql} AS ${identifier(name)}`);
  if (identified) values.push(identifier(COLUMN.identity));
  return `SELECT ${[...inputs.map((_, at) => identifier(COLUMN.input(at))), ...values].join(', ')} FROM ${derived}`;
}

/**
 * The labelled rows, or a seeded sample of them. A row draws by its position or, if it is `identified`, by its identity
 * and its rank among the rows that share it.
 */
export function labelledQuery(selection: string, pipeline: Pipeline, plan: Plan, identified: boolean): string {
  const labelled = `SELECT * FROM (${selection}) WHERE ${identifier(COLUMN.label)} IS NOT NULL`;
  const { sample } = pipeline;
  if (sample === undefined || sample === 1) return labelled;
  const used = [COLUMN.label, ...plan.inputs.map((_, at) => COLUMN.input(at))];
  if (plan.weight) used.push(COLUMN.weight);
  if (plan.time) used.push(COLUMN.time);
  const values = `hash(${[...used, ...plan.by.map((_, at) => COLUMN.by(at))].map(identifier).join(', ')})`;
  const identity = identifier(COLUMN.identity);
  const row = identified
    ? `${identity}, row_number() OVER (PARTITION BY ${identity} ORDER BY ${values})`
    : 'row_number() OVER ()';
  const drawn = `SELECT *, hash(hash(${row}, ${seedOf(pipeline)})) AS "#draw" FROM (${labelled})`;
  const cut = sample < 1 ? `WHERE "#draw" < ${sample} * pow(2, 64)` : `ORDER BY "#draw" LIMIT ${sample}`;
  return `SELECT * EXCLUDE ("#draw") FROM (${drawn}) ${cut}`;
}
