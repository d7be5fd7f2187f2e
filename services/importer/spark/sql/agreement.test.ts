import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { findOperation, OPERATIONS } from '../../../../shared/model/expressions/operations/index.ts';
import { type Result, runStages } from '../../../../shared/model/expressions/run.support.ts';
import type { Expression } from '../../../../shared/model/expressions/tree.ts';
import type { Field } from '../../../../shared/model/frame/types.ts';
import { heldAs } from '../../../../shared/table/expressions/types.ts';
import { translatePattern } from '../java-pattern/translate.ts';
import type { Formula } from './formula.ts';
import { SPARK_FUNCTIONS } from './functions.ts';
import { translateSparkSql } from './index.ts';
import { readStatement } from './statement.ts';
import { typeNamed } from './terms.ts';

const fixture = (name: string) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), 'utf8');
const cases = JSON.parse(fixture('cases.json'));
const known: Field[] = Object.entries<string>(cases.columns).map(([name, type]) => ({
  name,
  type: heldAs(typeNamed(type)),
}));
const decode = (cell) => (cell?.number ? Number(cell.number) : cell);

/** Where Spark wraps an integer around, or takes a spelling that we do not, the row fails and is never answered. */
const STATED_LIMIT = /not a supported way|passes 2\^53|out of range for (INTEGER|SMALLINT)/;
const ROUNDED = /\b(a?(sin|cos|tan)h?|atan2|exp|cbrt|ln|log\w*|pow)\(|1\.0 \/ k/;

function agrees(ours: Result, theirs, statement: string) {
  if (theirs?.fails) return 'invalid' in ours;
  if (theirs?.skipped) return 'skipped' in ours;
  if (!('value' in ours)) return false;
  const [a, b] = [ours.value, decode(theirs)];
  if (a === b || Object.is(a, b)) return true;
  return ROUNDED.test(statement) && a !== null && b !== null && Math.abs(Number(a) - b) <= 1e-14 * Math.abs(b);
}

const operationsIn = (node: Expression): unknown[] =>
  'args' in node ? [findOperation(node), ...node.args.flatMap(operationsIn)] : [];
const namesIn = (formula: Formula): string[] =>
  'args' in formula ? [formula.name, ...formula.args.flatMap(namesIn)] : [];

describe('translated Spark SQL', () => {
  const operations = new Set<unknown>();

  it.each(['spark-3.jsonl', 'spark-4.jsonl'])('gives the results recorded in %s', async (name) => {
    const [{ ansi, rows }, ...recorded] = fixture(name)
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(recorded.map(([statement]) => statement)).toEqual(cases.statements);
    const records = rows.map((row) => Object.fromEntries(known.map((field, at) => [field.name, decode(row[at])])));
    const faults: string[] = [];
    let limited = 0;
    for (const [statement, expected] of recorded) {
      const { stages, unsupported } = await translateSparkSql(statement, { known, ansi, translatePattern });
      if (unsupported.length > 0) {
        faults.push(`${statement}: ${unsupported}`);
        continue;
      }
      for (const operation of stages.flatMap((stage) => operationsIn(stage.expression))) operations.add(operation);
      const results = runStages(stages, 'x', known, records);
      expect(results.length).toBe(expected.length);
      for (const [row, result] of results.entries()) {
        if (agrees(result, expected[row], statement)) continue;
        if ('invalid' in result && STATED_LIMIT.test(result.invalid)) limited++;
        else faults.push(`${statement}, row ${row}: ${JSON.stringify(result)} is not ${JSON.stringify(expected[row])}`);
      }
    }
    expect(faults.join('\n')).toBe('');
    expect(limited / (recorded.length * rows.length)).toBeLessThan(0.02);
  });

  it('has a recorded case for every function and operation', async () => {
    const { items } = await readStatement(
      `SELECT ${cases.statements.flatMap((statement) => /^SELECT (.*) AS x FROM __THIS__$/.exec(statement)?.[1] ?? [])} FROM __THIS__`,
    );
    const used = new Set(items.flatMap(({ formula }) => namesIn(formula)));
    expect([...SPARK_FUNCTIONS.keys()].filter((name) => !used.has(name))).toEqual([]);
    expect(OPERATIONS.filter((operation) => operation.name.startsWith('spark_') && !operations.has(operation))).toEqual(
      [],
    );
  });
});
