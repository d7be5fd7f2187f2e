import { invalid } from '../../base/errors.ts';
import { FORMS } from '../../model/expressions/forms.ts';
import { findOperation } from '../../model/expressions/operations/index.ts';
import { type Expression, isOversized } from '../../model/expressions/tree.ts';
import type { Bound } from './bind.ts';
import { unsupported } from './build.ts';
import { DATE_RULES } from './date-rules.ts';
import { NUMBER_RULES } from './number-rules.ts';
import { OPERATOR_RULES } from './operator-rules.ts';
import type { Rule } from './rule.ts';
import { TEXT_RULES } from './text-rules.ts';
import { heldAs } from './types.ts';

/** Every function, operator and kind of node that is supported, by the name DuckDB's binder gives it. */
export const RULES: ReadonlyMap<string, Rule> = new Map(
  [OPERATOR_RULES, NUMBER_RULES, TEXT_RULES, DATE_RULES]
    .flatMap((rules) => Object.entries(rules))
    .flatMap(([names, rule]) => names.split(' ').map((name) => [name, rule] as const)),
);

const UNREPEATABLE = /^(random|now|today|uuid.*|gen_random_uuid|nextval|(get_)?current_.*|transaction_timestamp)$/;

function adviceFor(name: string): string {
  if (UNREPEATABLE.test(name)) return 'It would give another value at scoring than at training.';
  return name === 'to_timestamp' ? 'Use epoch_ms(seconds * 1000).' : '';
}

/** Whether the evaluator has an operation for every part of a tree. */
export function isComputable(expression: Expression): boolean {
  if (!('args' in expression)) return true;
  const found = FORMS.get(expression.op)?.fits(expression) ?? findOperation(expression) !== undefined;
  return found && expression.args.every(isComputable);
}

export function lower(node: Bound): Expression {
  if (node.leaf) return node.leaf;
  const rule = RULES.get(node.name);
  if (!rule && !node.type.startsWith('INTERVAL')) {
    const kind = node.name === node.name.toLowerCase() ? 'function' : 'construct';
    throw unsupported(`The ${kind} ${node.name.replace(/^OPERATOR_/, '')}`, adviceFor(node.name));
  }
  const type = heldAs(node.type);
  const result = rule?.(node, lower);
  if (result && isOversized(result))
    throw invalid('invalid_expression', 'The expression is too large; derive it in several steps.');
  if (result?.type === type && isComputable(result)) return result;
  throw unsupported(`The function ${node.name}(${node.args.map((arg) => arg.type).join(', ')})`);
}
