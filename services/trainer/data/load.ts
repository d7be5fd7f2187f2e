import { invalid, messageOf } from '../../../shared/base/errors.ts';
import type { Column, Frame } from '../../../shared/model/frame/types.ts';
import { identifier, readFrame, type Session, type Source } from '../../../shared/table/index.ts';
import { explainQueryFailure } from '../../../shared/table/prepare.ts';
import { type Pipeline, taskOf } from '../pipeline/types.ts';
import type { Plan, Values } from '../plan/plan.ts';
import { identityOf } from './identity.ts';
import { type DataSize, requireMemory } from './memory.ts';
import type { ValueColumn } from './order.ts';
import type { Prepared } from './prepared.ts';
import { COLUMN, derivedRelation, deriveForValues, labelledQuery, selectionQuery, valuesOf } from './query.ts';

/** The labelled rows in memory. */
export interface LoadedRows {
  inputs: Frame;
  label: ValueColumn;
  weight?: Float64Array;
  time?: ValueColumn;
  by: ValueColumn[];
  /** What each row draws by, where the order of the rows is not fixed. */
  identity?: ValueColumn;
  baselines: Map<string, ValueColumn>;
  /** Rows after `prepare`, and those among them without a label. */
  prepared: number;
  unlabelled: number;
  /** The first row that came from `split.testData`. */
  testFrom?: number;
}

/** Beyond this a label is refused as a classifier's. */
export const MAX_CLASSES = 1000;

/** Binds each expression alone, so that an error can name its setting. */
export async function checkValues(session: Session, plan: Values, derived: string): Promise<void> {
  for (const { setting, sql, text } of valuesOf(plan).values()) {
    const [{ column_type: type }] = await session
      .all<{ column_type: string }>(`DESCRIBE SELECT ${sql} FROM ${derived}`)
      .catch((error: unknown) => {
        throw invalid('invalid_expression', `${setting}: ${messageOf(error).split('\n')[0]}`);
      });
    if (/\]$|^(STRUCT|MAP|UNION)/.test(type)) {
      throw invalid('invalid_expression', `${setting} must be one value per row, and ${text} is of type ${type}.`);
    }
  }
}

async function measure(session: Session, selection: string): Promise<DataSize & { prepared: number }> {
  const columns = await session.all<{ column_name: string; column_type: string }>(`DESCRIBE ${selection}`);
  const strings = columns.filter((column) => column.column_type === 'VARCHAR').map((c) => identifier(c.column_name));
  const label = identifier(COLUMN.label);
  const measures = strings.map(
    (name, at) => `, avg(strlen(${name})) AS length${at}, approx_count_distinct(${name}) AS distinct${at}`,
  );
  const [found] = await session.all<Record<string, number | null>>(
    `SELECT count(*) AS prepared, count(${label}) AS labelled, approx_count_distinct(${label}) AS classes
     ${measures.join('')} FROM (${selection})`,
  );
  const number = (name: string): number => Number(found[name] ?? 0);
  return {
    prepared: number('prepared'),
    rows: number('labelled'),
    classes: Math.min(number('classes'), MAX_CLASSES),
    numberColumns: columns.length - strings.length,
    strings: strings.map((_, at) => ({ length: number(`length${at}`), distinct: number(`distinct${at}`) })),
  };
}

/** Without rows the columns have no types, and the plan would complain of those instead. */
export function requireRows({ rows }: Pick<Prepared, 'rows'>, source: Source): void {
  if (rows.read === 0) throw invalid('no_rows', `There are no rows to train on in ${source.location}.`);
}

export function noRows({ where, prepare }: Pipeline, plan: Values, prepared: number): Error {
  const cuts = [where === undefined ? [] : '`where`', prepare === undefined ? [] : '`prepare`'].flat().join(' and ');
  const empty = cuts ? `none passed ${cuts}` : 'the data has none that can be read';
  const cause = prepared > 0 ? `the label ${plan.label.text} is null in all ${prepared} of them` : empty;
  return invalid('no_rows', `No rows are left to train on: ${cause}.`);
}

function weightsOf(column: Column, plan: Plan): Float64Array {
  if (column.type === 'double' || column.type === 'float' || column.type === 'integer' || column.type === 'boolean') {
    return column.values;
  }
  throw invalid('invalid_weight', `weight must be a number, and ${plan.weight?.text} is of type ${column.type}.`);
}

/**
 * Counts the rows first, and loads them only if there are some and the whole run will fit in memory. `also` names
 * columns to load beside the plan's inputs.
 */
export async function loadRows(
  session: Session,
  { relation, fields }: Pick<Prepared, 'relation' | 'fields'>,
  pipeline: Pipeline,
  plan: Plan,
  also: readonly string[],
): Promise<LoadedRows> {
  const names = [...new Set([...plan.inputs.map((field) => field.name), ...also])];
  const absent = also.find((name) => !fields.some((field) => field.name.toLowerCase() === name.toLowerCase()));
  if (absent !== undefined) {
    throw invalid('missing_column', `The data has no column "${absent}", which the model to compare with needs.`);
  }
  const derive = deriveForValues(pipeline, plan);
  await checkValues(session, plan, derivedRelation(relation, derive, names));
  const identity = await identityOf(session, pipeline, plan, fields);
  const identified = identity !== undefined;
  const from = identified ? `(SELECT *, ${identity} AS ${identifier(COLUMN.identity)} FROM ${relation})` : relation;
  const selection = selectionQuery(derivedRelation(from, derive, names), plan, names, identified);

  const explain = (error: unknown): never => {
    throw explainQueryFailure(error, [...valuesOf(plan).values()].map(({ setting }) => setting).join(' or '));
  };

  const { prepared, ...size } = await measure(session, selection).catch(explain);
  if (size.rows === 0) throw noRows(pipeline, plan, prepared);
  const { sample = 1 } = pipeline;
  const rows = Math.ceil(sample <= 1 ? size.rows * sample : Math.min(size.rows, sample));
  const classes = taskOf(pipeline) === 'classification' ? size.classes : undefined;
  requireMemory(pipeline, plan, { ...size, rows, classes }, session.memoryLimit, session.threads);

  const frame = await readFrame(session, labelledQuery(selection, pipeline, plan, identified)).catch(explain);
  if (frame.rows === 0) throw invalid('no_rows', `No rows are left to train on: a sample of ${sample} drew none.`);
  const column = (name: string): ValueColumn => frame.columns.get(name) as ValueColumn;
  return {
    inputs: { rows: frame.rows, columns: new Map(names.map((name, at) => [name, column(COLUMN.input(at))])) },
    label: column(COLUMN.label),
    weight: plan.weight && weightsOf(column(COLUMN.weight), plan),
    time: plan.time && column(COLUMN.time),
    by: plan.by.map((_, at) => column(COLUMN.by(at))),
    identity: identified ? column(COLUMN.identity) : undefined,
    baselines: new Map([...plan.baselines.keys()].map((name, at) => [name, column(COLUMN.baseline(at))])),
    prepared,
    unlabelled: prepared - size.rows,
  };
}
