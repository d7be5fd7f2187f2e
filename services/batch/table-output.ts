import type { Explainer } from '../../shared/model/explain/index.ts';
import type { Scalar } from '../../shared/model/frame/types.ts';
import type { ModelOutput } from '../../shared/model/pipeline/types.ts';
import { identifier, literal, type Session } from '../../shared/table/index.ts';
import type { BatchInput } from './input.ts';
import { explanationColumns, SCORES, scoreColumns } from './score-table.ts';

/** Spreadsheets compute a cell that starts like this, also after spaces and in full-width form. */
const FORMULA = '^[\\t\\r]|^\\s*[=+\\-@＝＋－＠]';
const NUMBER = '[+-]?(\\d+([.,]\\d*)?|\\.\\d+)([eE][+-]?\\d+)?';

/** An apostrophe in front makes a spreadsheet show the text instead. Numbers need none. */
function escapeFormula(text: string): string {
  const risky = `regexp_matches(${text}, ${literal(FORMULA)}) AND NOT regexp_full_match(${text}, ${literal(NUMBER)})`;
  return `CASE WHEN ${risky} THEN '''' || ${text} ELSE ${text} END`;
}

function classList(classes: readonly Scalar[]): string {
  if (classes.every((each) => typeof each === 'boolean')) return `[${classes}]`;
  if (classes.every(Number.isSafeInteger)) return `[${classes}]::BIGINT[]`;
  const texts = `[${classes.map((each) => literal(String(each)))}]`;
  return classes.every((each) => typeof each === 'number') ? `${texts}::DOUBLE[]` : texts;
}

type OutputColumn = { name: string; sql: string; text?: boolean };

function modelColumns(output: ModelOutput, model: number, flat: boolean): OutputColumn[] {
  const { prediction, probability, skipped } = scoreColumns(output, model);
  const ifScored = (sql: string): string => `CASE WHEN NOT isnan(${prediction}) THEN ${sql} END`;
  const reason = { name: 'skipped', sql: `nullif(${skipped}, '')`, text: true };
  if (output.task === 'regression') return [{ name: 'prediction', sql: ifScored(prediction) }, reason];
  const { classes } = output;
  const chosen = ifScored(`(${classList(classes)})[CAST(${prediction} AS INTEGER) + 1]`);
  const chances = flat
    ? probability.map((column, at) => ({ name: `probability_${classes[at]}`, sql: ifScored(column) }))
    : [{ name: 'probability', sql: ifScored(`[${probability}]`) }];
  const text = classes.some((each) => typeof each === 'string');
  return [{ name: 'prediction', sql: chosen, text }, ...(probability.length > 0 ? chances : []), reason];
}

function explanationOf(explainer: Explainer | undefined, model: number): OutputColumn[] {
  if (!explainer) return [];
  const names = ['explanation_base', ...explainer.fields.map((field) => `contribution_${field}`)];
  const numbers = explanationColumns(explainer, model).map((column, at) => ({
    name: names[at],
    sql: `CASE WHEN NOT isnan(${column}) THEN ${column} END`,
  }));
  return [{ name: 'explanation_scale', sql: literal(explainer.scale) }, ...numbers];
}

/** Writes SCORES, beside the carried columns, as a table; returns its number of rows. `names` is empty for one model. */
export async function writeTable(
  session: Session,
  path: string,
  format: 'csv' | 'tsv' | 'parquet',
  { carried, carriedQuery }: BatchInput,
  {
    outputs,
    names,
    explainers,
  }: { outputs: readonly ModelOutput[]; names: readonly string[]; explainers?: readonly Explainer[] },
): Promise<number> {
  const flat = format !== 'parquet';
  const answers = outputs.flatMap((output, at) =>
    [...modelColumns(output, at, flat), ...explanationOf(explainers?.[at], at)].map((column) => ({
      ...column,
      name: names[at] ? `${names[at]}_${column.name}` : column.name,
    })),
  );
  const taken = new Set(answers.map(({ name }) => name.toLowerCase()));
  const passed = carried.map(({ column, name }) => ({
    name: taken.has(name.toLowerCase()) ? `input_${name}` : name,
    sql: identifier(column),
    text: true,
  }));
  const columns = [...passed, ...answers].map(({ name, sql, text }) => {
    const heading = flat && new RegExp(FORMULA).test(name) ? `'${name}` : name;
    return `${flat && text ? escapeFormula(sql) : sql} AS ${identifier(heading)}`;
  });
  const from = carried.length > 0 ? `(${carriedQuery}) POSITIONAL JOIN ${SCORES}` : SCORES;
  const options = flat ? `FORMAT csv, HEADER, DELIMITER '${format === 'tsv' ? '\t' : ','}'` : 'FORMAT parquet';
  const [{ Count }] = await session.all<{ Count: number }>(
    `COPY (SELECT ${columns} FROM ${from} WHERE NOT refused) TO ${literal(path)} (${options})`,
    'Writing',
  );
  return Count;
}
