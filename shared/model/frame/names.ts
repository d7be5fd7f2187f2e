import type { Field } from './types.ts';

export const tidyName = (name: string): string => name.normalize('NFC').trim().replace(/\s+/g, ' ');

/** What two spellings of one column name have in common. */
export function nameKey(name: string): string {
  return tidyName(name).toLowerCase();
}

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

/** Beside an input "t", the column "T" is the input `T_2`, and callers still send it as "T". */
function nameBeforeRenaming(name: string, inputs: readonly Field[]): string[] {
  const base = /^(.+)_2$/s.exec(name)?.[1];
  const alike = base === undefined ? [] : inputs.filter((input) => nameKey(input.name) === nameKey(base));
  return base !== undefined && alike.length === 1 && alike[0].name !== base ? [base] : [];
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
  // LightGBM saves "floor area" as floor_area.
  const key = (name: string): string => (anyCase ? nameKey(name) : tidyName(name)).replaceAll(' ', '_');
  let alike: Map<string, number> | undefined;
  return ({ name, aliases = [] }) => {
    const names = [name, ...aliases];
    const exact = [...names, ...nameBeforeRenaming(name, inputs)]
      .map((each) => given.indexOf(each))
      .find((position) => position >= 0);
    if (exact !== undefined) return exact;
    alike ??= positionsByKey(given, inputs, key);
    return names.map((each) => alike?.get(key(each))).find((position) => position !== undefined) ?? -1;
  };
}
