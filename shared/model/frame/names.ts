import type { Field } from './types.ts';

export const tidyName = (name: string): string => name.normalize('NFC').trim().replace(/\s+/g, ' ');

/** What two spellings of one column name have in common. */
export function nameKey(name: string): string {
  return tidyName(name).toLowerCase();
}

/** LightGBM saves "floor area" as floor_area, and its file does not say which underscores were spaces. */
const underscored = (name: string): string => name.normalize('NFC').replace(/\s/g, '_');

const SPACING_ASIDE = [(name: string) => underscored(name.trim()), underscored];
const CASE_ASIDE = [...SPACING_ASIDE, (name: string) => underscored(nameKey(name))];

/** By key, the position of the only name that has it, or -1 if several do. Names of inputs are left out. */
function positionsByKey(
  given: readonly unknown[],
  inputs: readonly Field[],
  key: (name: string) => string,
): Map<string, number> {
  const taken = new Set(inputs.map(({ name }) => name));
  const positions = new Map<string, number>();
  for (const [at, name] of given.entries()) {
    if (typeof name === 'string' && !taken.has(name)) positions.set(key(name), positions.has(key(name)) ? -1 : at);
  }
  return positions;
}

/**
 * Returns a function that gives an input's position among the names that a caller gave, or -1. It looks for the input's
 * own name, then an alias, then the only name that differs in spacing alone; or, as in a file's header, in `anyCase`.
 */
export function nameFinder(
  inputs: readonly Field[],
  given: readonly unknown[],
  anyCase = false,
): (input: Field) => number {
  const keys = anyCase ? CASE_ASIDE : SPACING_ASIDE;
  let alike: Map<string, number>[] | undefined;
  return ({ name, aliases = [] }) => {
    const exact = [name, ...aliases].map((each) => given.indexOf(each)).find((position) => position >= 0);
    if (exact !== undefined) return exact;
    alike ??= keys.map((key) => positionsByKey(given, inputs, key));
    return alike.map((positions, at) => positions.get(keys[at](name))).find((position) => position !== undefined) ?? -1;
  };
}
