import { columnsOf, type Expression } from '../../../../shared/model/expressions/tree.ts';
import type { Field } from '../../../../shared/model/frame/types.ts';
import type { Builder } from '../../plan/builder.ts';
import type { Footprint } from '../../plan/step.ts';
import { Unsupported } from '../../problems.ts';
import type { Translator } from '../column-steps.ts';
import { translatePattern } from '../java-pattern/translate.ts';
import { type SparkSqlTranslation, translateSparkSql } from '../sql/index.ts';

/** `sql` was translated without the columns' types. If that fell short, it is taken to read every name in it. */
function footprintOf(statement: string, sql: SparkSqlTranslation): Footprint {
  const writes = [...sql.outputs.map(({ name }) => name), ...sql.renamed.map(({ to }) => to)];
  if (sql.unsupported.length > 0) {
    const names = [...statement.matchAll(/`([^`]+)`|[\p{L}\p{N}_]+/gu)].map(([word, quoted]) => quoted ?? word);
    return { reads: names, writes, always: true };
  }
  const reads = [
    ...sql.stages.flatMap(({ expression }) => columnsOf(expression)),
    ...sql.renamed.map(({ from }) => from),
    // If an earlier stage writes one of these, that column is what the name means.
    ...sql.aliases,
  ];
  return { reads, writes, always: sql.stages.some(({ type }) => type === 'filter') };
}

function typedColumns(builder: Builder): Field[] {
  return builder.known().flatMap(({ name }) => {
    const { type = builder.inputs.has(name) ? undefined : 'double' } = builder.column(name);
    return type ? { name, type } : [];
  });
}

function guessedColumns(builder: Builder): Map<string, string> {
  return new Map(
    builder.known().flatMap(({ name }) => {
      const input = builder.guessBehind(builder.column(name));
      return input === undefined ? [] : [[name, input]];
    }),
  );
}

function addStages(builder: Builder, { stages, inferred, outputs, guesses, renamed }: SparkSqlTranslation): void {
  for (const { name, type } of inferred) builder.typed(name, type);
  // Every result is computed from the columns as they came in, so renaming is finished last.
  const sources = renamed.map(({ from, to }) => {
    builder.add({ type: 'alias', input: from, output: `${to}:selected` });
    return builder.column(from);
  });
  for (const stage of stages) builder.add(stage);
  for (const { name, type } of outputs)
    builder.define({ name, type, guessedFrom: guesses.get(name), extents: [{ width: 1 }] });
  for (const [at, { to }] of renamed.entries()) {
    builder.add({ type: 'alias', input: `${to}:selected`, output: to }, { ...sources[at], name: to });
  }
}

/** What was assumed about columns that the statement does not describe, and how to correct it. */
function assumptions({ besideDecimals, aliases, keepsInput }: SparkSqlTranslation): string[] {
  return [
    ...[...besideDecimals].map(
      (name) =>
        `SQL combines "${name}" with a decimal number, and it is taken for a double. If Spark held it as an integer, which it divides to as few as six places, add --input ${name}=integer.`,
    ),
    // Beside a star, an input of the same name would have left Spark with two such columns.
    ...(keepsInput ? [] : [...aliases]).map(
      (name) =>
        `SQL reads "${name}" after selecting a result of that name, and is taken to mean that result. If the data also had such a column, add --input ${name}=TYPE.`,
    ),
  ];
}

function addsMonths(expression: Expression): boolean {
  return 'args' in expression && (expression.op === 'add_months' || expression.args.some(addsMonths));
}

const MONTH_END =
  'SQL adds months as Spark 3 does. Spark 2, which saved it, moved the last day of a month to the last day of the other.';

export const sqlTransformer: Translator = (saved) => {
  const statement = saved.params.string('statement');
  const dialect = { ansi: saved.since(4), lateralAliases: saved.since(3, 4), translatePattern };
  return [
    {
      source: saved.source,
      part: 'derive',
      footprint: async (wanted) =>
        footprintOf(statement, await translateSparkSql(statement, { ...dialect, known: [], wanted: [...wanted] })),
      async translate(builder, wanted) {
        const sql = await translateSparkSql(statement, {
          ...dialect,
          known: typedColumns(builder),
          guesses: guessedColumns(builder),
          hints: [...builder.stated.values()],
          wanted: [...wanted],
        });
        if (sql.unsupported.length > 0) throw new Unsupported(...sql.unsupported.map((what) => `its SQL uses ${what}`));
        addStages(builder, sql);
        builder.warnings.push(...assumptions(sql));
        if (!saved.since(3) && sql.stages.some(({ expression }) => addsMonths(expression)))
          builder.warnings.push(MONTH_END);
      },
    },
  ];
};
