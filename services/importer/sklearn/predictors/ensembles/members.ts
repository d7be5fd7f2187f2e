import type { Scalar } from '../../../../../shared/model/frame/types.ts';
import { Unsupported } from '../../../problems.ts';
import type { Outputs } from '../../data.ts';
import type { Estimator } from '../../estimator.ts';

/** The fitted members in `estimators_`, of which there must be one or more. */
export function membersOf(model: Estimator): Estimator[] {
  const members = model.members('estimators_');
  if (members.length === 0) throw model.damaged('there are no members');
  return members;
}

/** Which of the pairs in `estimators` were fitted. Before 0.22 a dropped one could also be None. */
export function keptPairs(model: Estimator): { name: string; position: number }[] {
  return model.list('estimators').flatMap((pair, position) => {
    const [name, member] = Array.isArray(pair) ? pair : [];
    return member === 'drop' || member === null
      ? []
      : { name: typeof name === 'string' ? name : `${position}`, position };
  });
}

/** As `membersOf`, under the names that the user gave them. */
export function namedMembers(model: Estimator): Estimator[] {
  const pairs = keptPairs(model);
  return membersOf(model).map(({ value }, at) => model.child(value, pairs[at]?.name ?? `${at}`));
}

/** Before 0.21, the margins of a vote between pairs depended on the other rows that were predicted with it. */
export function checkRelease(model: Estimator): void {
  if (!model.since(0, 21)) throw new Unsupported('it was saved before scikit-learn 0.21');
}

const METHODS = { probability: 'predict_proba', decision: 'decision_function', classes: 'classes' };

/** An output that an ensemble needs of its member. */
export function needed<Key extends keyof typeof METHODS>(outputs: Outputs, key: Key): NonNullable<Outputs[Key]> {
  const value = outputs[key];
  if (value === undefined) throw new Unsupported(`its member ${outputs.algorithm} has no ${METHODS[key]}`);
  return value;
}

/** Where each of a member's classes lies among `classes`. Python takes False and True to equal 0 and 1. */
export function positionsAmong(own: readonly Scalar[], classes: readonly Scalar[]): number[] {
  const plain = (label: Scalar): Scalar => (typeof label === 'boolean' ? Number(label) : label);
  const known = classes.map(plain);
  const positions = own.map((label) => known.indexOf(plain(label)));
  if (positions.includes(-1)) throw new Unsupported('one of its members has a class that it lacks');
  return positions;
}

export function anyFloat32(members: readonly Outputs[]): boolean {
  return members.some(({ float32 }) => float32);
}

/** How far from zero NumPy keeps a probability before taking its logarithm. */
export function epsilonOf({ float32 }: Outputs): number {
  return float32 ? 2 ** -23 : 2 ** -52;
}
