import { call, constant, type Expression, integer } from '../../../../shared/model/expressions/tree.ts';
import {
  alike,
  choose,
  constantOf,
  double,
  orNull,
  unsupported,
  whenPresent,
  withOption,
} from '../../../../shared/table/expressions/build.ts';
import { convert, fit, isDecimal, rescale, scaleOf, unit } from '../../../../shared/table/expressions/types.ts';
import { addToTime } from './date-functions.ts';
import { fixed, generic, type SparkFunction, type SparkFunctions } from './signature.ts';
import {
  cast,
  decimalType,
  digitsOf,
  isFloating,
  isIntegral,
  isNumeric,
  isTemporal,
  type Mode,
  type Term,
  unify,
} from './terms.ts';

/** Decimal quotients with more places than this would soon pass 2^53, so they are rounded as doubles. */
const MAX_EXACT_PLACES = 9;

function numbers(args: Term[], mode: Mode): Term[] {
  const unified = unify(args, 'arithmetic', mode);
  const [{ type }] = unified;
  if (type === 'VARCHAR' || type === 'NULL') return unified.map((term) => cast(term, 'DOUBLE', mode));
  if (!isNumeric(type)) throw unsupported(`Arithmetic on ${type}`);
  return unified;
}

function sum(op: 'add' | 'subtract'): SparkFunction {
  return generic([1, 2], 'DOUBLE', (args, mode) => {
    if (args.some(({ type }) => isTemporal(type) || type.startsWith('INTERVAL'))) return addToTime(op, args, mode);
    const [a, b] = numbers(args, mode);
    if (!b) return op === 'add' ? a : { type: a.type, tree: fit(alike('negate', a.tree), a.type) };
    const [precision, scale] = digitsOf(a);
    const type = isDecimal(a.type) ? `DECIMAL(${Math.min(precision + 1, 38)},${scale})` : a.type;
    return { type, tree: fit(alike(op, a.tree, b.tree), isDecimal(type) ? 'BIGINT' : type) };
  });
}

const areDecimal = (args: Term[]) =>
  args.some(({ type }) => isDecimal(type)) && args.every(({ type }) => isDecimal(type) || isIntegral(type));

function multiply(args: Term[], mode: Mode): Term {
  if (!areDecimal(args)) {
    const [a, b] = numbers(args, mode);
    return { type: a.type, tree: fit(alike('multiply', a.tree, b.tree), a.type) };
  }
  const [[p1, s1], [p2, s2]] = args.map(digitsOf);
  const type = decimalType(p1 + p2 + 1, s1 + s2);
  return { type, tree: rescale(alike('multiply', args[0].tree, args[1].tree), s1 + s2, scaleOf(type)) };
}

/** A zero divisor gives null, or fails the row in ANSI mode; but a null on either side gives null first. */
function divided(op: string, a: Expression, b: Expression, mode: Mode): Expression {
  const divisor = orNull(alike(b.type === 'integer' ? 'spark_divisor' : 'divisor', b), mode !== 'ansi');
  return mode === 'ansi' && !('value' in b) ? whenPresent([b, a], alike(op, a, divisor)) : alike(op, a, divisor);
}

function divide(args: Term[], mode: Mode): Term {
  const [a, b] = (areDecimal(args) ? args : numbers(args, mode === 'legacy' ? mode : 'ansi')).map((arg, at) =>
    isNumeric(args[at].type) ? cast(args[at], 'DOUBLE', mode).tree : cast(arg, 'DOUBLE', mode).tree,
  );
  const quotient = divided('divide', a, b, mode);
  if (!areDecimal(args)) return { type: 'DOUBLE', tree: quotient };
  const [[p1, s1], [p2, s2]] = args.map(digitsOf);
  const places = Math.max(6, s1 + p2 + 1);
  const type = decimalType(p1 - s1 + s2 + places, places);
  const scale = scaleOf(type);
  if (scale > MAX_EXACT_PLACES) {
    return { type: 'DOUBLE', tree: alike('spark_round', quotient, integer(scale)), wideDecimal: true };
  }
  return { type, tree: divided('quotient_rounded', rescale(args[0].tree, s1 - s2, scale), args[1].tree, mode) };
}

function remainder(args: Term[], mode: Mode): Term {
  const [a, b] = numbers(args, mode);
  return { type: a.type, tree: divided('remainder', a.tree, b.tree, mode) };
}

function positiveRemainder(args: Term[], mode: Mode): Term {
  const { type, tree } = remainder(args, mode);
  const divisor = numbers(args, mode)[1].tree;
  const negative = call('boolean', 'lt', tree, constant(tree.type, 0));
  return { type, tree: choose(negative, alike('remainder', alike('add', tree, divisor), divisor), tree) };
}

function toWhole(op: 'floor' | 'ceil'): SparkFunction {
  return generic(1, 'DOUBLE', (args, mode) => {
    const [value] = numbers(args, mode);
    if (isFloating(value.type)) {
      return {
        type: 'BIGINT',
        tree: withOption('integer', 'spark_saturate', 'BIGINT', alike(op, convert(value.tree, value.type, 'DOUBLE'))),
      };
    }
    const [precision, scale] = digitsOf(value);
    const floor = (tree: Expression) => alike('quotient_floor', tree, unit(scale));
    const tree = op === 'floor' ? floor(value.tree) : alike('negate', floor(alike('negate', value.tree)));
    return { type: isDecimal(value.type) ? `DECIMAL(${precision - scale + 1},0)` : 'BIGINT', tree };
  });
}

function round([first, second]: Term[], mode: Mode): Term {
  const [{ type, tree }] = numbers([first], mode);
  const places = second ? Number(constantOf(cast(second, 'INTEGER', mode).tree, 'A number of places')) : 0;
  if (isFloating(type)) {
    return {
      type,
      tree: convert(alike('spark_round', convert(tree, type, 'DOUBLE'), integer(places)), 'DOUBLE', type),
    };
  }
  const [precision, scale] = digitsOf(first);
  const kept = Math.min(places, scale);
  const left = Math.max(kept, 0);
  const rounded = rescale(rescale(tree, scale, kept), kept, left);
  return isDecimal(type)
    ? { type: decimalType(precision - scale + 1 + left, left), tree: rounded }
    : { type, tree: fit(rounded, type) };
}

const math = (build: (value: Expression) => Expression) => fixed('DOUBLE', 'DOUBLE', ([value]) => build(value));
const logarithm = (op: string, value: Expression) => orNull(alike(op, value));
/** Java gives NaN where DuckDB raises. */
const orNaN = (op: string) =>
  math((value) => whenPresent([value], alike('coalesce', orNull(alike(op, value)), double(Number.NaN))));
const isNaNumber = (value: Expression) => alike('coalesce', call('boolean', 'is_nan', value), constant('boolean', 0));

export const NUMBER_FUNCTIONS: SparkFunctions = {
  '+': sum('add'),
  '-': sum('subtract'),
  '*': generic(2, 'DOUBLE', multiply),
  '/': generic(2, 'DOUBLE', divide),
  try_divide: generic(2, 'DOUBLE', (args, mode) => divide(args, mode === 'legacy' ? mode : 'try')),
  '% mod': generic(2, 'DOUBLE', remainder),
  pmod: generic(2, 'DOUBLE', positiveRemainder),
  '//': generic(2, 'BIGINT', (args, mode) => {
    const [a, b] = numbers(args, mode);
    if (isFloating(a.type)) throw unsupported(`DIV on ${a.type}`);
    return { type: 'BIGINT', tree: divided('quotient', a.tree, b.tree, mode) };
  }),
  abs: generic(1, 'DOUBLE', (args, mode) => {
    const [{ type, tree }] = numbers(args, mode);
    return { type, tree: fit(alike('abs', tree), type) };
  }),
  floor: toWhole('floor'),
  'ceil ceiling': toWhole('ceil'),
  round: generic([1, 2], 'DOUBLE INTEGER', round),
  ...Object.fromEntries('sqrt sin cos tan asin acos'.split(' ').map((op) => [op, orNaN(op)])),
  ...Object.fromEntries('exp cbrt atan sinh cosh tanh'.split(' ').map((op) => [op, math((value) => alike(op, value))])),
  ln: math((value) => logarithm('ln', value)),
  log10: math((value) => logarithm('log10', value)),
  log2: math((value) => alike('divide', logarithm('ln', value), double(Math.LN2))),
  log1p: math((value) => alike('spark_log1p', value)),
  log: fixed('DOUBLE DOUBLE?', 'DOUBLE', ([base, value]) =>
    value ? alike('divide', logarithm('ln', value), logarithm('ln', base)) : logarithm('ln', base),
  ),
  'pow power': fixed('DOUBLE DOUBLE', 'DOUBLE', (args) => alike('spark_pow', ...args)),
  atan2: fixed('DOUBLE DOUBLE', 'DOUBLE', (args) => alike('atan2', ...args.map((arg) => alike('add', arg, double(0))))),
  radians: math((value) => alike('multiply', value, double(Math.PI / 180))),
  degrees: math((value) => alike('multiply', value, double(180 / Math.PI))),
  'sign signum': math((value) =>
    choose(call('boolean', 'is_nan', value), value, convert(call('integer', 'sign', value), 'BIGINT', 'DOUBLE')),
  ),
  pi: fixed('', 'DOUBLE', () => double(Math.PI)),
  e: fixed('', 'DOUBLE', () => double(Math.E)),
  isnan: fixed('DOUBLE', 'BOOLEAN', ([value]) => isNaNumber(value)),
  nanvl: fixed('DOUBLE DOUBLE', 'DOUBLE', ([value, other]) => choose(isNaNumber(value), other, value)),
};
