// Callers who send values by position must not have them reordered by a rollout.
import { invalid } from '../../base/errors.ts';
import type { Field } from '../../model/frame/types.ts';

/** The inputs as positional callers send them. `order` holds positions in `inputs`. */
export function inOrder(inputs: readonly Field[], order?: readonly number[]): readonly Field[] {
  if (!order) return inputs;
  const ordered = order.map((position) => inputs[position]);
  if (new Set(ordered).size === inputs.length && order.length === inputs.length && ordered.every(Boolean))
    return ordered;
  const message = `The input order must hold each number from 0 to ${inputs.length - 1} once, not ${order.join(',')}.`;
  throw invalid('invalid_setting', message);
}

/** The order that makes `inputs` read like `before`; undefined if they are not the same set of names. */
export function orderLike(inputs: readonly Field[], before: readonly Field[]): number[] | undefined {
  const positions = new Map(inputs.map(({ name }, position) => [name, position]));
  const order = before.flatMap(({ name }) => positions.get(name) ?? []);
  return order.length === inputs.length && order.length === before.length ? order : undefined;
}
