import type { CategoryNames } from './booster.ts';

/** How a feature may be paired with a list of categories. */
export interface Candidate {
  required: boolean;
  fits(list: CategoryNames): boolean;
}

/** `[f][l]` is 1 if the first f features can take the first l lists, in order. */
function reachable(candidates: readonly Candidate[], lists: readonly CategoryNames[]): Uint8Array[] {
  const table = [new Uint8Array(lists.length + 1).fill(1, 0, 1)];
  for (const [feature, { required, fits }] of candidates.entries()) {
    const before = table[feature];
    table.push(
      before.map((passed, placed) =>
        Number((passed === 1 && !required) || (before[placed - 1] === 1 && fits(lists[placed - 1]))),
      ),
    );
  }
  return table;
}

/** For each list, the features that have it in some pairing that keeps the lists' order. */
export function possibleFeatures(candidates: readonly Candidate[], lists: readonly CategoryNames[]): number[][] {
  const before = reachable(candidates, lists);
  const after = reachable(candidates.toReversed(), lists.toReversed());
  return lists.map((list, at) =>
    [...candidates.keys()].filter(
      (feature) =>
        before[feature][at] > 0 &&
        after[candidates.length - feature - 1][lists.length - at - 1] > 0 &&
        candidates[feature].fits(list),
    ),
  );
}

/** The feature of each list, if exactly one pairing keeps their order. */
export function onlyPairing(candidates: readonly Candidate[], lists: readonly CategoryNames[]): number[] | undefined {
  const possible = possibleFeatures(candidates, lists);
  return possible.every((features) => features.length === 1) ? possible.flat() : undefined;
}
