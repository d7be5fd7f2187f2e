import type { Field, FieldType } from '../../../shared/model/frame/types.ts';
import { Fields, parseJson } from '../fields.ts';

const TYPES: Readonly<Record<string, FieldType>> = {
  boolean: 'boolean',
  datetime: 'timestamp',
  double: 'double',
  float: 'float',
  integer: 'integer',
  long: 'integer',
  string: 'string',
};

/** The columns that callers gave the model, in order, and the types of those that a model here can take. */
export interface Signature {
  names: string[];
  inputs: Field[];
}

/** Whether these are names that someone chose. pandas numbers the columns of a frame that has none. */
export function areNames(names: readonly unknown[]): names is string[] {
  return names.every((name) => typeof name === 'string' && name !== '') && names.some((name, at) => name !== `${at}`);
}

/** Undefined where the model has no signature, or one of tensors or unnamed columns. */
export function readSignature(descriptor: Fields): Signature | undefined {
  if (!descriptor.has('signature') || !descriptor.object('signature').has('inputs')) return undefined;
  const { place } = descriptor;
  const inputs = parseJson(`The signature in ${place}`, descriptor.object('signature').string('inputs'));
  const columns = new Fields(place, { inputs }).objects('inputs').map(({ values }) => values);
  const names = columns.map(({ name }) => name);
  if (!areNames(names) || columns.some(({ type }) => type === 'tensor')) return undefined;
  return {
    names,
    inputs: columns.flatMap(({ type }, at) =>
      typeof type === 'string' && Object.hasOwn(TYPES, type) ? { name: names[at], type: TYPES[type] } : [],
    ),
  };
}
