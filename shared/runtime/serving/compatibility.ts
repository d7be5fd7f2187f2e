import { invalid } from '../../base/errors.ts';
import type { Field } from '../../model/frame/types.ts';
import type { Model } from '../../model/pipeline/types.ts';

/** What a model asks of its callers and gives them. */
export interface Signature {
  inputs: readonly Field[];
  task: Model['output']['task'];
}

/** Whether every value that is valid for `current` is valid for `candidate`. */
function accepts(candidate: Field, current: Field): boolean {
  if (candidate.type === current.type) return candidate.size === current.size;
  return ['double', 'float'].includes(candidate.type) && ['double', 'float', 'integer'].includes(current.type);
}

function describeType({ type, size }: Field): string {
  return size === undefined ? type : `${type} of ${size}`;
}

/** Throws unless a canary or a shadow can answer every request that the main model can, and in the same form. */
export function checkCandidate(
  role: 'canary' | 'shadow',
  candidate: Signature & { name: string },
  main: Signature & { name: string },
): void {
  const refuse = (why: string): Error =>
    invalid('incompatible_candidate', `${candidate.name} cannot be a ${role} beside ${main.name}: ${why}.`);
  if (candidate.task !== main.task) throw refuse(`it is for ${candidate.task}, not ${main.task}`);
  const taken = new Map(main.inputs.map((field) => [field.name, field]));
  const misfits = candidate.inputs.flatMap((field) => {
    const current = taken.get(field.name);
    if (!current) return `it needs "${field.name}", which callers do not send`;
    if (accepts(field, current)) return [];
    return `it reads "${field.name}" as ${describeType(field)}, which callers send as ${describeType(current)}`;
  });
  const more = misfits.length > 5 ? `; and ${misfits.length - 5} more` : '';
  if (misfits.length > 0) throw refuse(misfits.slice(0, 5).join('; ') + more);
}
