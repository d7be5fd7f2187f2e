import { constant } from '../../../shared/model/expressions/tree.ts';
import type { FieldType } from '../../../shared/model/frame/types.ts';
import { sizeOf } from '../plan/column.ts';
import { misfit, Unsupported } from '../problems.ts';
import type { Feature, Fill } from './data.ts';
import { type Plan, Reshape } from './plan.ts';

/** Names for the columns of an array that holds text, which a vector input cannot. They are scikit-learn's own. */
const madeUpNames = (size: number): string[] => Array.from({ length: size }, (_, position) => `x${position}`);

function numberIn(value: Fill['value']): number {
  if (typeof value === 'string' && (value.trim() === '' || Number.isNaN(Number(value))))
    throw new Unsupported(`it needs numbers, and an imputer before it uses the text "${value}"`);
  return Number(value);
}

/** A feature as a column of its own, before any imputation. An input of unknown type takes `type`. */
export function rawScalar(plan: Plan, { column, position }: Feature, type: FieldType): string {
  const { builder } = plan;
  if (position === undefined) return builder.column(column).type ? column : builder.typed(column, type).name;
  if (type === 'string' && builder.inputs.has(column))
    throw new Reshape({ names: madeUpNames(sizeOf(builder.column(column))) });
  return plan.add({ type: 'element', input: column, position });
}

export function scalarOf(plan: Plan, feature: Feature, type: FieldType): string {
  const { fill, origin } = feature;
  let input = rawScalar(plan, feature, type);
  const actual = plan.builder.column(input).type;
  if (type === 'string') {
    if (actual !== 'string') throw misfit(`It needs text, and "${origin ?? input}" holds numbers.`);
    if (!fill) return input;
    if (fill.missing !== undefined) throw new Unsupported('an imputer before it replaces text that is not missing');
    const args = [{ type, column: input }, constant(type, String(fill.value))];
    return plan.add({ type: 'derive', expression: { type, op: 'coalesce', args } }, type);
  }
  // NumPy reads digits as a number wherever it is asked for one.
  if (actual === 'string')
    input = plan.add({
      type: 'derive',
      expression: { type: 'double', op: 'cast', args: [{ type: actual, column: input }] },
    });
  if (!fill) return input;
  const filled = plan.add({ type: 'fill', input, ...fillValues([feature]) }, 1);
  return plan.add({ type: 'element', input: filled, position: 0 });
}

function fillValues(features: readonly Feature[]): { values: number[]; missing?: number[] } {
  const values = features.map(({ fill }) => (fill ? numberIn(fill.value) : Number.NaN));
  const missing = features.map(({ fill }) => (fill?.missing === undefined ? Number.NaN : Number(fill.missing)));
  return missing.every(Number.isNaN) ? { values } : { values, missing };
}

/** Neighbours from one vector, none of them twice, which one slice can take. */
function runsOf(features: readonly Feature[]): { first: Feature; positions: Set<number> }[] {
  const runs: { first: Feature; positions: Set<number> }[] = [];
  for (const feature of features) {
    const { column, position } = feature;
    const last = runs.at(-1);
    if (position === undefined) runs.push({ first: feature, positions: new Set() });
    else if (last?.first.column === column && !last.positions.has(position)) last.positions.add(position);
    else runs.push({ first: feature, positions: new Set([position]) });
  }
  return runs;
}

/** The features as one vector. */
export function assemble(plan: Plan, features: readonly Feature[], missing: 'error' | 'keep'): string {
  const size = features.length;
  if (size === 0) throw misfit('The model does not record its inputs. Name them with --columns.');
  const inputs = runsOf(features).map(({ first: { column, position }, positions: taken }) => {
    if (position === undefined) return scalarOf(plan, { column }, 'double');
    const positions = [...taken];
    const whole = taken.size === sizeOf(plan.builder.column(column)) && positions.every((at, index) => at === index);
    return whole ? column : plan.add({ type: 'slicer', input: column, positions }, taken.size);
  });
  let input = plan.add({ type: 'assembler', inputs, invalid: 'keep' }, size);
  if (features.some(({ fill }) => fill)) input = plan.add({ type: 'fill', input, ...fillValues(features) }, size);
  if (missing === 'keep') return input;
  const origins = features.flatMap(({ origin }, at): [number, string | null][] =>
    at > 0 && origin === features[at - 1].origin ? [] : [[at, origin ?? null]],
  );
  return plan.add({ type: 'finite', input, origins }, size);
}
