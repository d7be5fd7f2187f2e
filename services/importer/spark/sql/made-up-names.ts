import { ForesailError } from '../../../../shared/base/errors.ts';
import { columnsIn, type Formula } from './formula.ts';
import { type Item, readStatement } from './statement.ts';

/** The name that Spark prints for a function which has several. */
const SYNONYMS: Record<string, string> = {
  pow: 'power',
  ceiling: 'ceil',
  substr: 'substring',
  lcase: 'lower',
  ucase: 'upper',
  sign: 'signum',
  day: 'dayofmonth',
  OPERATOR_IS_NULL: 'isnull',
  OPERATOR_IS_NOT_NULL: 'isnotnull',
};

/**
 * A formula without what Spark adds or drops when it prints one: casts, the quotes around text, letter case, the form
 * of a number, and the base of a natural logarithm.
 */
function outline(formula: Formula): string {
  if ('column' in formula) return formula.column.toLowerCase();
  if ('text' in formula) return String(formula.text).toLowerCase();
  const args = formula.args.map(outline);
  const name = Object.hasOwn(SYNONYMS, formula.name) ? SYNONYMS[formula.name] : formula.name;
  if (name === 'cast') return args[0];
  if (name === 'number') return String(Number.parseFloat(args[0]));
  if (name === 'log' && (args.length === 1 || args[0] === 'e()')) return `ln(${args.at(-1)})`;
  if (name === 'round' && args.length === 1) args.push('0');
  if (name === 'COMPARE_NOTEQUAL') return `OPERATOR_NOT(COMPARE_EQUAL(${args}))`;
  return `${name}(${args})`;
}

/** Spark prints a column's name without its backticks. */
async function outlineOfName(name: string, columns: readonly string[]): Promise<string | undefined> {
  const awkward = [...new Set(columns)].filter((column) => /\W/.test(column));
  const sql = awkward.reduce((text, column) => text.replaceAll(column, () => `\`${column}\``), name);
  try {
    const { items } = await readStatement(`SELECT ${sql} FROM __THIS__`);
    return items.length === 1 ? outline(items[0].formula) : undefined;
  } catch (error) {
    if (error instanceof ForesailError) return undefined;
    throw error;
  }
}

/**
 * Names each result that has no AS name and that a later stage reads. Spark names it by printing its expression, in a
 * way that changes between releases, so the name that is wanted is parsed and compared with the expression.
 */
export async function withMadeUpNames(items: readonly Item[], wanted: readonly string[]): Promise<Item[]> {
  const named = [...items];
  const unnamed = items.filter(({ name }) => name === undefined);
  const columns = unnamed.flatMap(({ formula }) => columnsIn(formula));
  for (const name of unnamed.length > 0 ? wanted.filter((want) => /[( ]/.test(want)) : []) {
    const sought = columns.includes(name) ? undefined : await outlineOfName(name, columns);
    const matches = unnamed.filter(({ formula }) => outline(formula) === sought);
    if (matches.length === 1) named[items.indexOf(matches[0])] = { ...matches[0], name };
  }
  return named;
}
