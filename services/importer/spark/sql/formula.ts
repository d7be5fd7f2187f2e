import { childrenOf, type Syntax } from '../../../../shared/table/expressions/syntax.ts';
import { CALL_PREFIX } from './dialect.ts';
import { SPARK_FUNCTIONS } from './functions.ts';

/** A parsed Spark expression, before it has types. A `text` of null is NULL. */
export type Formula = { column: string } | { text: string | null } | { name: string; args: Formula[] };

const CONSTRUCTS: Record<string, string> = {
  SUBQUERY: 'a subquery',
  STAR: 'a star inside an expression',
  ARRAY_EXTRACT: 'indexing with []',
};

function nameOf(node: Syntax): string {
  const name = node.function_name?.replace(CALL_PREFIX, '') ?? node.type;
  return node.class === 'WINDOW' ? `the window function ${name}` : name;
}

/** `tables` are the names, in lower case, by which the input may be called. */
export function formulaOf(node: Syntax, tables: readonly string[]): Formula {
  if (node.value) return { text: node.value.is_null ? null : String(node.value.value) };
  const path = node.column_names;
  if (!path) return { name: nameOf(node), args: childrenOf(node).map((child) => formulaOf(child, tables)) };
  const names = path.length > 1 && tables.includes(path[0].toLowerCase()) ? path.slice(1) : path;
  if (/^current_(date|timestamp|user)$/i.test(names[0])) return { name: names[0], args: [] };
  return names.length === 1 ? { column: names[0] } : { name: `the nested field ${names.join('.')}`, args: [] };
}

/** Puts a Java regular expression into RE2's syntax, or names what stands in the way. */
export type PatternTranslator = (java: string) => { pattern: string; unsupported: string[] };

/** Respells the pattern of each RLIKE. One that cannot be becomes a construct that `unknownIn` will name. */
export function withPatterns(formula: Formula, translate?: PatternTranslator): Formula {
  if (!('args' in formula)) return formula;
  const args = formula.args.map((arg) => withPatterns(arg, translate));
  if (formula.name !== 'regexp_full_match') return { ...formula, args };
  const [value, java] = args;
  const result = 'text' in java && java.text !== null ? translate?.(java.text) : undefined;
  if (result?.unsupported.length === 0) return { ...formula, args: [value, { text: result.pattern }] };
  return { name: `RLIKE with ${result?.unsupported.join(' and ') ?? 'this pattern'}`, args };
}

export function columnsIn(formula: Formula): string[] {
  return 'column' in formula ? [formula.column] : 'args' in formula ? formula.args.flatMap(columnsIn) : [];
}

/** Describes each function or construct in a formula that has no translation. */
export function unknownIn(formula: Formula): string[] {
  if (!('args' in formula)) return [];
  const { name, args } = formula;
  const inner = args.flatMap(unknownIn);
  const arity = SPARK_FUNCTIONS.get(name)?.arity;
  if (arity)
    return args.length >= arity[0] && args.length <= arity[1]
      ? inner
      : [`${name} with ${args.length} arguments`, ...inner];
  if (Object.hasOwn(CONSTRUCTS, name)) return [CONSTRUCTS[name], ...inner];
  return [name.includes(' ') ? name : `the ${/^\w/.test(name) ? 'function' : 'operator'} ${name}`, ...inner];
}
