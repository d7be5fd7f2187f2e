import { findExactType } from '../../model/expressions/exact.ts';
import { call, constant, type Expression, integer } from '../../model/expressions/tree.ts';
import { alike, constantOf, double, orNull, whenPresent } from './build.ts';
import { built, direct, type Rule, type Rules, sameNamed } from './rule.ts';
import { fit, heldAs, isDecimal, rescale, scaleOf, unit } from './types.ts';

/** Decimals come with their scales aligned and a result type that has room, so they are plain integer arithmetic. */
export function arithmetic(op: string): Rule {
  return (node, lower) => {
    const result = call(heldAs(node.type), op, ...node.args.map(lower));
    return isDecimal(node.type) ? result : fit(result, node.type);
  };
}

function toWhole(op: string, ofScaled: (value: Expression, one: Expression) => Expression): Rule {
  return ({ args }, lower) => {
    if (args.length > 1) return undefined;
    const value = lower(args[0]);
    return value.type === 'integer' ? ofScaled(value, unit(scaleOf(args[0].type))) : alike(op, value);
  };
}

const round: Rule = ({ args, type }, lower) => {
  const [value, places = integer(0)] = args.map(lower);
  if (value.type !== 'integer') return alike('round', value, places);
  const from = scaleOf(args[0].type);
  const kept = Math.min(Number(constantOf(places, 'Rounding an exact number to a number of places')), from);
  // Past a decimal's first digit DuckDB has rules of its own.
  if (from - kept > (findExactType(args[0].type)?.width ?? Infinity)) return undefined;
  return fit(rescale(rescale(value, from, kept), kept, scaleOf(type)), isDecimal(type) ? 'HUGEINT' : type);
};

export const NUMBER_RULES: Rules = {
  ...sameNamed('sqrt cbrt exp ln log2 log10 sin cos tan asin acos atan atan2 sinh cosh tanh sign'),
  '/': direct('divide'),
  '// divide': (node, lower) => {
    const [a, b] = node.args.map(lower);
    if (a.type === 'integer') return fit(alike('quotient', a, b), node.type);
    return alike('divide', a, orNull(alike('divisor', b)));
  },
  '% mod': direct('remainder'),
  'abs @': arithmetic('abs'),
  'pow power ^ **': direct('pow'),
  log: built((base, value) =>
    value
      ? whenPresent([base, value], alike('divide', alike('log10', value), alike('divisor', alike('log10', base))))
      : alike('log10', base),
  ),
  floor: toWhole('floor', (value, one) => alike('quotient_floor', value, one)),
  'ceil ceiling': toWhole('ceil', (value, one) =>
    alike('negate', alike('quotient_floor', alike('negate', value), one)),
  ),
  trunc: toWhole('trunc', (value, one) => alike('quotient', value, one)),
  round,
  pi: () => double(Math.PI),
  radians: built((value) => alike('multiply', value, double(Math.PI / 180))),
  degrees: built((value) => alike('multiply', value, double(180 / Math.PI))),
  isnan: direct('is_nan'),
  isinf: direct('is_infinite'),
  isfinite: direct('is_finite'),
  '&': direct('bit_and'),
  '|': direct('bit_or'),
  xor: direct('bit_xor'),
  '~': built((value) => alike('subtract', constant('integer', -1), value)),
};
