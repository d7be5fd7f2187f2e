import type { Field } from './types.ts';

export const tidyName = (name: string): string => name.normalize('NFC').trim().replace(/\s+/g, ' ');

/** What two spellings of one column name have in common. */
export function nameKey(name: string): string {
  return tidyName(name).toLowerCase();
}

const MAX_NAME_LENGTH = 1000;

/** LightGBM saves "floor area" as floor_area, and its file does not say which underscores were spaces. */
const underscored = (name: string): string => name.normalize('NFC').replace(/\s/g, '_');

/**
 * Returns a function that finds an input among the names that a caller gave, or -1: by its own name, by an alias, or as
 * the only one that differs in spaces alone. Under `anyCase` it may differ in letter case too, as in a file's header.
 */
export function nameFinder(
  inputs: readonly Field[],
  anyCase = false,
): (input: Field, given: readonly unknown[]) => number {
  const taken = new Set(inputs.map(({ name }) => name));
  const keys = [(name: string) => underscored(name.trim()), underscored];
  if (anyCase) keys.push((name) => underscored(nameKey(name)));
  return ({ name, aliases = [] }, given) => {
    const exact = [name, ...aliases].map((each) => given.indexOf(each)).find((position) => position >= 0);
    if (exact !== undefined) return exact;
    const free = given.filter((each): each is string => typeof each === 'string' && each.length <= MAX_NAME_LENGTH);
    for (const key of keys) {
      const wanted = key(name);
      const alike = free.filter((each) => !taken.has(each) && key(each) === wanted);
      if (alike.length === 1) return given.indexOf(alike[0]);
    }
    return -1;
  };
}
