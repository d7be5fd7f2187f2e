import { call, constant, type Expression } from '../../model/expressions/tree.ts';
import type { Bound } from './bind.ts';
import { alike, not } from './build.ts';
import { boundariesBetween } from './date-rules.ts';
import { asTimestamp, lengthOf, lowerInterval, negated, shift } from './intervals.ts';
import { arithmetic } from './number-rules.ts';
import { built, direct, type Lower, type Rule, type Rules } from './rule.ts';
import { convert } from './types.ts';

const isMoment = ({ type }: Bound) => type === 'DATE' || type === 'TIMESTAMP';

function comparable(node: Bound, lower: Lower): Expression {
  if (node.name === 'normalized_interval') return comparable(node.args[0], lower);
  return node.type === 'INTERVAL' ? lengthOf(lowerInterval(node, lower)) : lower(node);
}

function test(op: string, negate = false): Rule {
  return ({ args }, lower) => {
    const result = call('boolean', op, ...args.map((arg) => comparable(arg, lower)));
    return negate ? not(result) : result;
  };
}

const plus: Rule = (node, lower) => {
  if (node.args.length === 1) return lower(node.args[0]);
  if (node.type === 'TIME') return undefined;
  if (!isMoment(node)) return arithmetic('add')(node, lower);
  const [moment, amount] = isMoment(node.args[0]) ? node.args : node.args.toReversed();
  if (amount.type === 'INTERVAL') return shift(lower(moment), lowerInterval(amount, lower));
  if (amount.type === 'TIME') return alike('add_microseconds', asTimestamp(lower(moment)), lower(amount));
  return alike('add_days', lower(moment), lower(amount));
};

const minus: Rule = (node, lower) => {
  const [a, b] = node.args;
  if (node.type === 'TIME') return undefined;
  if (!isMoment(a)) return arithmetic(b ? 'subtract' : 'negate')(node, lower);
  if (b.type === 'INTERVAL') return shift(lower(a), negated(lowerInterval(b, lower)));
  if (isMoment(b)) return boundariesBetween('day', lower(b), lower(a));
  return alike('add_days', lower(a), alike('negate', lower(b)));
};

function cast(lenient: boolean): Rule {
  return ({ args: [source], type }, lower) => convert(lower(source), source.type, type, lenient);
}

/** DuckDB picks among floats by their sort keys, which have no negative zero. */
function extreme(op: string): Rule {
  return built((...args) =>
    args[0].type === 'float' ? alike('add', alike(op, ...args), constant('float', 0)) : alike(op, ...args),
  );
}

export const OPERATOR_RULES: Rules = {
  '+ add': plus,
  '- subtract': minus,
  '* multiply': arithmetic('multiply'),
  OPERATOR_CAST: cast(false),
  TRY_CAST: cast(true),
  COMPARE_EQUAL: test('eq'),
  COMPARE_NOTEQUAL: test('ne'),
  COMPARE_LESSTHAN: test('lt'),
  COMPARE_LESSTHANOREQUALTO: test('le'),
  COMPARE_GREATERTHAN: test('gt'),
  COMPARE_GREATERTHANOREQUALTO: test('ge'),
  COMPARE_NOT_DISTINCT_FROM: test('same'),
  COMPARE_DISTINCT_FROM: test('same', true),
  COMPARE_IN: test('in'),
  COMPARE_NOT_IN: test('in', true),
  OPERATOR_IS_NULL: test('is_null'),
  OPERATOR_IS_NOT_NULL: test('is_null', true),
  OPERATOR_NOT: built(not),
  CONJUNCTION_AND: direct('and'),
  CONJUNCTION_OR: direct('or'),
  CASE_EXPR: direct('case'),
  OPERATOR_COALESCE: direct('coalesce'),
  greatest: extreme('greatest'),
  least: extreme('least'),
};
