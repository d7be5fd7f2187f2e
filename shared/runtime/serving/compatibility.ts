import { invalid } from '../../base/errors.ts';
import type { Profile } from '../../model/drift/index.ts';
import { type InputSpelling, SEPARATORS } from '../../model/frame/spelling.ts';
import type { Field } from '../../model/frame/types.ts';
import type { Model } from '../../model/pipeline/types.ts';

/** What a model asks of its callers and gives them. */
export interface Signature {
  inputs: readonly Field[];
  task: Model['output']['task'];
  spellings?: Model['spellings'];
  profile?: Profile;
}

/** Fractions and percentages are a hundred times apart, and units of time a thousand. */
const OTHER_SCALE = 30;

/** Whether every value that is valid for `current` is valid for `candidate`. */
function accepts(candidate: Field, current: Field): boolean {
  if (candidate.type === current.type) return candidate.size === current.size;
  return ['double', 'float'].includes(candidate.type) && ['double', 'float', 'integer'].includes(current.type);
}

function describeType({ type, size }: Field): string {
  return size === undefined ? type : `${type} of ${size}`;
}

/** What a model takes an input's values to mean, where its training data said. */
function conventionsOf({ unit, duration, decimal, dateOrder, dateOrders }: InputSpelling = {}): (string | undefined)[] {
  const orders = SEPARATORS.map((separator) => dateOrder ?? dateOrders?.[separator]);
  return [
    (duration ?? unit) && `in ${duration ?? unit}`,
    decimal && `with the decimal mark "${decimal}"`,
    ...orders.map((order) => order && `as ${order}`),
  ];
}

/** About the size of an input's larger values in training; 0 if that is not known. */
function sizeOf(input: string, { profile }: Signature): number {
  return Math.max(0, ...(profile?.inputs.find(({ name }) => name === input)?.edges ?? []).map(Math.abs));
}

/** A model trained on logged requests has seen only plain numbers, so one that states no unit is judged by their size. */
function otherMeaning(name: string, candidate: Signature, main: Signature): string | undefined {
  const spellings = [candidate, main].map((model) => model.spellings?.get(name));
  const [ours, theirs] = spellings.map(conventionsOf);
  const at = ours.findIndex((own, at) => own && theirs[at] && own !== theirs[at]);
  if (at >= 0) return `it reads "${name}" ${ours[at]}, which callers send ${theirs[at]}`;
  if (spellings.filter((spelling) => spelling?.duration || spelling?.unit === '%').length !== 1) return undefined;
  const sizes = [sizeOf(name, candidate), sizeOf(name, main)];
  if (sizes.includes(0) || Math.max(...sizes) < OTHER_SCALE * Math.min(...sizes)) return undefined;
  const [own, usual] = sizes.map((size) => Number(size.toPrecision(2)));
  return `it takes "${name}" in another unit, as numbers such as ${own} where callers send ${usual}`;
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
    if (accepts(field, current)) return otherMeaning(field.name, candidate, main) ?? [];
    return `it reads "${field.name}" as ${describeType(field)}, which callers send as ${describeType(current)}`;
  });
  const more = misfits.length > 5 ? `; and ${misfits.length - 5} more` : '';
  if (misfits.length > 0) throw refuse(misfits.slice(0, 5).join('; ') + more);
}
