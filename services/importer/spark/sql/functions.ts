import { call, constant, integer } from '../../../../shared/model/expressions/tree.ts';
import { alike, choose, constantOf, isNull, not, unsupported } from '../../../../shared/table/expressions/build.ts';
import { DATE_FUNCTIONS } from './date-functions.ts';
import { NUMBER_FUNCTIONS } from './number-functions.ts';
import { fixed, generic, type SparkFunction, type SparkFunctions } from './signature.ts';
import { cast, type Mode, type Purpose, type Term, typeNamed, unify } from './terms.ts';
import { TEXT_FUNCTIONS } from './text-functions.ts';

const MANY: [number, number] = [1, Infinity];
const SUFFIXES: Record<string, string> = { l: 'BIGINT', s: 'SMALLINT', y: 'TINYINT' };

/** As in Spark, `1.5` is a decimal, `1e3` and `1.5D` are doubles, and `1L` is a long. */
function numberLiteral([literal]: Term[]): Term {
  const source = String(constantOf(literal.tree, 'A number')).toLowerCase();
  const [, digits, suffix] = /^(.*?)(bd|[lsydf]?)$/.exec(source) ?? [];
  if (suffix === 'f') return { type: 'FLOAT', tree: constant('float', Math.fround(Number(digits))) };
  const [whole, fraction] = digits.split('.');
  const scaled = Number(whole + (fraction ?? ''));
  const inexact = !Number.isSafeInteger(scaled) || (fraction?.length ?? 0) > 15;
  if (suffix === 'd' || digits.includes('e') || (inexact && fraction))
    return { type: 'DOUBLE', tree: constant('double', Number(digits)) };
  if (inexact) throw unsupported(`The integer ${source}, which is past 2^53,`);
  const scale = fraction?.length ?? 0;
  const plain = SUFFIXES[suffix] ?? (scaled < 2 ** 31 ? 'INTEGER' : 'BIGINT');
  const decimal = fraction !== undefined || suffix === 'bd';
  return {
    type: decimal ? `DECIMAL(${Math.max(String(scaled).length, scale)},${scale})` : plain,
    tree: integer(scaled),
  };
}

function test(op: string, negate = false, purpose: Purpose = 'comparison'): SparkFunction {
  return generic(MANY, 'SAME', (args, mode) => {
    const tree = call('boolean', op, ...unify(args, purpose, mode).map((arg) => arg.tree));
    return { type: 'BOOLEAN', tree: negate ? not(tree) : tree };
  });
}

function among(op: string): SparkFunction {
  return generic(MANY, 'SAME', (args, mode) => {
    const unified = unify(args, 'choice', mode);
    return { type: unified[0].type, tree: alike(op, ...unified.map((arg) => arg.tree)) };
  });
}

export function isCondition(at: number, count: number): boolean {
  return at % 2 === 0 && at < count - 1;
}

function caseOf(args: Term[], mode: Mode): Term {
  const results = unify(
    args.filter((_, at) => !isCondition(at, args.length)),
    'choice',
    mode,
  );
  const trees = args.map(
    (arg, at) => (isCondition(at, args.length) ? cast(arg, 'BOOLEAN', mode) : results[at >> 1]).tree,
  );
  return { type: results[0].type, tree: call(results[0].tree.type, 'case', ...trees) };
}

const castTo = (forced?: Mode) =>
  generic(2, 'SAME VARCHAR', ([value, name], mode) =>
    cast(value, typeNamed(String(constantOf(name.tree, 'A type'))), forced ?? mode),
  );

const equal = test('eq');

const GENERAL: SparkFunctions = {
  number: generic(1, 'VARCHAR', numberLiteral),
  true: fixed('', 'BOOLEAN', () => constant('boolean', 1)),
  false: fixed('', 'BOOLEAN', () => constant('boolean', 0)),
  cast: castTo(),
  try_cast: castTo('try'),
  ...Object.fromEntries(
    'int bigint float double string boolean date timestamp'
      .split(' ')
      .map((name) => [name, fixed(typeNamed(name), typeNamed(name), ([value]) => value)]),
  ),
  COMPARE_EQUAL: equal,
  COMPARE_NOTEQUAL: test('ne'),
  COMPARE_LESSTHAN: test('lt'),
  COMPARE_LESSTHANOREQUALTO: test('le'),
  COMPARE_GREATERTHAN: test('gt'),
  COMPARE_GREATERTHANOREQUALTO: test('ge'),
  COMPARE_NOT_DISTINCT_FROM: test('same'),
  COMPARE_DISTINCT_FROM: test('same', true),
  COMPARE_IN: test('in', false, 'choice'),
  COMPARE_NOT_IN: test('in', true, 'choice'),
  COMPARE_BETWEEN: generic(3, 'SAME', ([value, low, high], mode) => ({
    type: 'BOOLEAN',
    tree: alike('and', test('ge').translate([value, low], mode).tree, test('le').translate([value, high], mode).tree),
  })),
  'OPERATOR_IS_NULL isnull': test('is_null'),
  'OPERATOR_IS_NOT_NULL isnotnull': test('is_null', true),
  OPERATOR_NOT: fixed('BOOLEAN', 'BOOLEAN', ([value]) => not(value)),
  CONJUNCTION_AND: fixed('BOOLEAN*', 'BOOLEAN', (args) => alike('and', ...args)),
  CONJUNCTION_OR: fixed('BOOLEAN*', 'BOOLEAN', (args) => alike('or', ...args)),
  CASE_EXPR: generic([3, Infinity], 'SAME', caseOf),
  if: generic(3, 'BOOLEAN SAME', caseOf),
  'coalesce nvl ifnull': among('coalesce'),
  greatest: among('greatest'),
  least: among('least'),
  nullif: generic(2, 'SAME', (args, mode) => {
    const [{ type, tree }] = args;
    return { type, tree: choose(equal.translate(args, mode).tree, constant(tree.type, null), tree) };
  }),
  nvl2: generic(3, 'VARCHAR SAME', ([value, ...results], mode) =>
    caseOf([{ type: 'BOOLEAN', tree: not(isNull(value.tree)) }, ...results], mode),
  ),
};

/** Every supported function and operator of Spark SQL. */
export const SPARK_FUNCTIONS: ReadonlyMap<string, SparkFunction> = new Map(
  [GENERAL, NUMBER_FUNCTIONS, TEXT_FUNCTIONS, DATE_FUNCTIONS]
    .flatMap((functions) => Object.entries(functions))
    .flatMap(([names, entry]) => names.split(' ').map((name) => [name, entry] as const)),
);
