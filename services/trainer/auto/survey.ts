import { ForesailError, invalid } from '../../../shared/base/errors.ts';
import { didYouMean } from '../../../shared/base/suggest.ts';
import { identifier, openTable, type Session, type Source, type Table } from '../../../shared/table/index.ts';
import { explainQueryFailure } from '../../../shared/table/prepare.ts';
import { checkValues, noRows, requireRows } from '../data/load.ts';
import { materialize } from '../data/materialize.ts';
import { derivedRelation } from '../data/query.ts';
import { namesFeatures, type Pipeline, taskOf } from '../pipeline/types.ts';
import { type KnownColumn, sourcesOf } from '../plan/columns.ts';
import { type BoundSettings, bindSettings } from '../plan/plan.ts';
import { wantedColumns } from '../plan/wanted.ts';
import { listNames } from './names.ts';
import { drawSample, type Sample } from './sample.ts';

/** What the choices are made from. `columns` are those that could be features, in the data's order. */
export interface Survey extends Sample {
  table: Table;
  /** The pipeline's `label`, with `first` and `last` resolved. */
  labelSetting?: string;
  /** The columns that cannot be features, each with the reason. The label's own is not among them. */
  reserved: Map<string, string>;
}

/** The share of broken rows is judged later, on the columns that are chosen. */
async function open(session: Session, pipeline: Pipeline, source: Source): Promise<Table> {
  const { prepare, where, features, label = '' } = pipeline;
  const data = { ...pipeline.data, maxRejected: 1 };
  if (namesFeatures(features)) {
    const { columns, all } = await wantedColumns(session, pipeline, []);
    const settings = { ...data, amounts: true };
    return openTable(session, source, settings, { prepare, where, columns, others: all ? 'typed' : undefined });
  }
  const columns = [
    ...(taskOf(pipeline) === 'regression' ? [{ name: label.trim(), numeric: true, optional: true }] : []),
    ...(features.exclude ?? []).map((name) => ({ name, lenient: true, optional: true })),
  ];
  const settings = { strayText: 'missing' as const, ...data, amounts: true };
  return openTable(session, source, settings, { prepare, where, columns, others: 'typed' });
}

/** `first` and `last` name a column by its place, for files without a header. After a "Y", the column "y" is `y_2`. */
function labelIn({ available, fields }: Table, { label, derive = {} }: Pipeline): string | undefined {
  const isField = (wanted?: string): boolean => fields.some(({ name }) => name === wanted);
  if (label && available.includes(label) && !isField(label) && isField(`${label}_2`)) return `${label}_2`;
  if ([...available, ...Object.keys(derive)].some((name) => name.toLowerCase() === label)) return label;
  return label === 'first' ? available[0] : label === 'last' ? available.at(-1) : label;
}

function unknownLabel(label: string, { available, notes }: Table, cause = ''): Error {
  const hint = didYouMean(label, available) || cause;
  const message = `There is no column "${label}" to predict.${hint} The columns are: ${listNames(available)}.`;
  return invalid('missing_column', [message, ...notes.filter((note) => note.includes('header'))].join(' '));
}

async function bind(session: Session, pipeline: Pipeline, table: Table): Promise<BoundSettings> {
  const { label = '' } = pipeline;
  const bound = await bindSettings(session, pipeline, table).catch((error: unknown) => {
    if (!(error instanceof ForesailError) || !/^label\b/.test(error.message)) throw error;
    throw unknownLabel(label, table, /[(<>=+*/]/.test(label) ? ` As an expression, ${error.message}` : '');
  });
  if (bound.label.reads.length === 0) throw unknownLabel(label, table);
  return bound;
}

/** Why a column cannot be a feature, whatever it holds. */
function reasonToReserve(column: KnownColumn, pipeline: Pipeline, bound: BoundSettings): string | undefined {
  const { columns, label, weight, by } = bound;
  if (pipeline.features.exclude?.some((name) => columns.require(name, 'exclude') === column)) return 'as asked';
  if (sourcesOf(label.reads).some((name) => column.sources.includes(name))) {
    return column.derived ? 'since it is made from what the label is' : 'since the label is made from it';
  }
  if (weight?.sql === identifier(column.name)) return 'since it is the weight';
  if (by.some(({ reads }) => reads.includes(column))) return 'since the split keeps its values apart';
  if (column.type === 'vector' || column.type === 'tokens') return 'a list (take single values out of it in `prepare`)';
  return undefined;
}

/** Reads the data and summarises its label and, unless the pipeline names its features, every other column. */
export async function surveyData(session: Session, given: Pipeline, source: Source): Promise<Survey> {
  const table = await materialize(session, await open(session, given, source), given, source);
  requireRows(table, source);
  const pipeline = { ...given, label: labelIn(table, given) };
  const bound = await bind(session, pipeline, table);
  const relation = derivedRelation(table.relation, pipeline.derive, []);
  await checkValues(session, bound, relation);

  const names: string[] = [];
  const reserved = new Map<string, string>();
  for (const column of namesFeatures(pipeline.features) ? [] : bound.columns.all()) {
    const repeated = table.available.filter((name) => name === column.name).length > 1;
    const reason = repeated ? 'since a later column has the same name' : reasonToReserve(column, pipeline, bound);
    if (reason === undefined) names.push(column.name);
    else if (bound.label.sql !== identifier(column.name)) reserved.set(column.name, reason);
  }
  const { sql, text, reads } = bound.label;
  const label = { sql, name: sql === identifier(reads[0].name) ? reads[0].name : text };
  const sample = await drawSample(session, { relation, count: table.rowCount }, label, names).catch(
    (error: unknown) => {
      throw explainQueryFailure(error, pipeline.derive ? 'label or derive' : 'label');
    },
  );
  if (sample.label.rows === 0) throw noRows(pipeline, bound, table.rowCount);
  return { ...sample, table, labelSetting: pipeline.label, reserved };
}
