import type { Fields } from '../fields.ts';

/** A tree's training weights. Only explanations need them, so a file without usable ones still imports. */
export function coversIn(tree: Fields, key: string, count: number): number[] | undefined {
  const covers = tree.has(key) ? tree.numbers(key) : [];
  return covers.length === count && covers.every((cover) => cover >= 0) ? covers : undefined;
}
