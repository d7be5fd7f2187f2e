import { ForesailError, messageOf, quoteValue } from '../../shared/base/errors.ts';
import type { BundleInfo } from '../../shared/model/bundle/types.ts';
import type { ModelOutput } from '../../shared/model/pipeline/types.ts';
import { referencedColumns } from '../../shared/table/expressions/parse.ts';
import {
  checkQuery,
  identifier,
  literal,
  missingText,
  type ReadSettings,
  type Session,
  type Table,
  type WantedColumn,
} from '../../shared/table/index.ts';
import { encodeLabel, hasTextClasses } from './label-encoding.ts';
import type { ModelSummary } from './types.ts';

/** A model's label, to be computed if the input turns out to have what it needs. Names are in lower case. */
export interface LabelPlan {
  text: string;
  /** The `derive` expressions that it depends on, in order. */
  derive: [name: string, sql: string][];
  /** The input columns behind it, read as an expression. Absent if it is none, and so can only be a column's name. */
  inputs?: string[];
}

/** Under `try`, DuckDB's COALESCE gives stray memory to the rows beside one that fails. The other two expand to it. */
const UNSAFE_UNDER_TRY = /\b(coalesce|ifnull|split_part)\b/i;

const LABELS_SHOWN = 5;

/** Where a column that a label reads stands in the table. */
const labelInput = (name: string): string => `#label:${name.toLowerCase()}`;
/** Where a column that is itself a label of text stands, as written. */
const labelText = (name: string): string => `#label-text:${name.toLowerCase()}`;

/** Where a label stands before it is encoded as `column`. */
const labelValue = (column: string): string => `${column}:value`;

export async function planLabel(session: Session, info: BundleInfo, given?: string): Promise<LabelPlan | undefined> {
  const text = (given ?? info.label)?.trim();
  if (!text) return undefined;
  const readsOf = async (sql: string): Promise<string[]> =>
    (await referencedColumns(session.connection, sql)).map((name) => name.toLowerCase());
  const derive: LabelPlan['derive'] = [];
  try {
    const needed = new Set(await readsOf(text));
    for (const [name, sql] of Object.entries(info.derive ?? {}).reverse()) {
      if (!needed.delete(name.toLowerCase())) continue;
      derive.unshift([name.toLowerCase(), sql]);
      for (const column of await readsOf(sql)) needed.add(column);
    }
    return { text, derive, inputs: [...needed] };
  } catch (error) {
    if (error instanceof ForesailError) return { text, derive: [] };
    throw error;
  }
}

/** The columns to read for a label, if the input has them. None of their values can break a row. */
export function labelColumns({ text, derive, inputs = [] }: LabelPlan, output: ModelOutput): WantedColumn[] {
  const isLabel = (name: string): boolean => [name, identifier(name)].includes(text.toLowerCase()) || name === text;
  const columns: WantedColumn[] = [text, ...inputs].map((name) => ({
    name,
    as: labelInput(name),
    amounts: output.task === 'regression' && derive.length === 0 && isLabel(name),
  }));
  // Left to detection, a file that has only "True" and "False" of three classes would hold booleans.
  if (hasTextClasses(output)) columns.unshift({ name: text, as: labelText(text), type: 'string' });
  return columns.map((column) => ({ ...column, optional: true, lenient: true }));
}

const hasColumn = (table: Table, name: string): boolean =>
  table.fields.some((field) => field.name === labelInput(name));

/** The columns behind a label that the table turned out to have. */
export function labelSources(table: Table, plan?: LabelPlan): string[] {
  return (plan?.inputs ?? []).filter((name) => hasColumn(table, name));
}

/** Adds a column to a query, in place of any of that name. */
function withColumn(query: string, name: string, sql: string): string {
  return `SELECT COLUMNS(lambda c: lower(c) <> ${literal(name)}), ${sql} AS ${identifier(name)} FROM (${query})`;
}

/**
 * `query`, over the table, with the encoded label as a further column; or nothing if the input lacks the label. A label
 * is never a reason to fail, so one that cannot be computed leaves a note.
 */
export async function withLabel(
  session: Session,
  table: Table,
  query: string,
  { plan, output, column, settings }: { plan: LabelPlan; output: ModelOutput; column: string; settings: ReadSettings },
): Promise<string | undefined> {
  const { text, derive, inputs = [] } = plan;
  const computable = inputs.length > 0 && inputs.every((name) => hasColumn(table, name));
  const withEncoded = (from: string, missing?: string[]): string =>
    withColumn(from, column, encodeLabel(identifier(labelValue(column)), output, missing));
  if (hasColumn(table, text) && !(computable && derive.length > 0)) {
    const value = identifier(hasTextClasses(output) ? labelText(text) : labelInput(text));
    return withEncoded(withColumn(query, labelValue(column), value), missingText(text, settings));
  }
  if (!computable) return undefined;
  const expressions = [...derive, [labelValue(column), text]];
  const guarded = !expressions.some(([, sql]) => UNSAFE_UNDER_TRY.test(sql));
  const steps = [
    ...inputs.map((name) => [name, identifier(labelInput(name))]),
    ...expressions.map(([name, sql]) => [name, `${guarded ? 'try' : ''}((${sql}\n))`]),
  ];
  const computed = (from: string): string => steps.reduce((inner, [name, sql]) => withColumn(inner, name, sql), from);
  const labelled = withEncoded(computed(query));
  try {
    await checkQuery(session, computed('FROM data'), 'The label');
    // Unguarded, one row can fail the whole query, which must happen here and not while scoring.
    await session.run(guarded ? `DESCRIBE ${labelled}` : `SELECT sum(${identifier(column)}) FROM (${labelled})`);
    return labelled;
  } catch (error) {
    session.signal?.throwIfAborted();
    table.notes.push(
      `There are no metrics, since the label ${text} cannot be computed: ${messageOf(error).split('\n')[0]}`,
    );
    return undefined;
  }
}

/** Names the commonest labels in a query from `withLabel` that are none of the classes. */
export async function unknownLabelNote(
  session: Session,
  query: string,
  column: string,
  { model, classes = [] }: Pick<ModelSummary, 'model' | 'classes'>,
): Promise<string> {
  const commonest = await session.all<{ label: string }>(
    `SELECT CAST(${identifier(labelValue(column))} AS VARCHAR) AS label FROM (${query})
      WHERE ${identifier(column)} = ${classes.length} GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT ${LABELS_SHOWN}`,
  );
  const labels = commonest.map(({ label }) => quoteValue(label)).join(', ');
  const known =
    classes.slice(0, LABELS_SHOWN).map(quoteValue).join(', ') + (classes.length > LABELS_SHOWN ? ', …' : '');
  const advice = 'If they are spelt otherwise, --label takes an expression that respells them.';
  return `Labels such as ${labels} are not among the classes of ${model} (${known}), so their rows count as wrong. ${advice}`;
}
