import type { Field } from '../../../shared/model/frame/types.ts';
import type { CategoryNames } from './booster.ts';
import type { LightgbmText } from './lightgbm-text.ts';

/** How a feature may be paired with a list of categories. */
interface Candidate {
  required: boolean;
  fits(length: number): boolean;
}

function namesOf(text: LightgbmText, list: unknown): CategoryNames {
  if (!Array.isArray(list)) throw text.header.damaged('"pandas_categorical" is not a list of lists');
  const plain = list.every(Number.isFinite) || list.every((name) => typeof name === 'boolean');
  return plain ? list : list.map(String);
}

/** `info` is `none`, a range as `[least:most]`, or a categorical feature's codes joined by colons. */
function holdsCodes(info: string, length: number): boolean {
  const values = info === 'none' ? [] : info.replace(/[[\]]/g, '').split(':').map(Number);
  return values.every((value) => Number.isInteger(value) && value >= -1 && value < length);
}

/** The feature of each list, if exactly one pairing keeps their order. */
function onlyPairing(candidates: readonly Candidate[], lists: readonly CategoryNames[]): number[] | undefined {
  // For each number of lists placed so far: how many ways there are, and one of them.
  let ways: { count: number; features: number[] }[] = [{ count: 1, features: [] }];
  for (const [feature, { required, fits }] of candidates.entries()) {
    const before = ways;
    ways = Array.from({ length: Math.min(before.length, lists.length) + 1 }, (_, placed) => {
      const passed = required ? 0 : (before[placed]?.count ?? 0);
      const taken =
        placed > 0 && before[placed - 1].count > 0 && fits(lists[placed - 1].length) ? before[placed - 1].count : 0;
      const features = taken > 0 ? [...before[placed - 1].features, feature] : (before[placed]?.features ?? []);
      return { count: Math.min(2, passed + taken), features };
    });
  }
  return ways[lists.length]?.count === 1 ? ways[lists.length].features : undefined;
}

/**
 * The category names of each feature, or undefined if that cannot be told. The file lists the names of every
 * categorical column of the data frame but not which columns those were, and LightGBM treats ordered ones as numbers.
 * A stated type of `double` says that a feature was no such column, and `string` that it was.
 */
export function pairCategories(
  text: LightgbmText,
  stated: readonly (Field | undefined)[],
): Map<number, CategoryNames> | undefined {
  const lists = text.frameCategories.map((list) => namesOf(text, list));
  if (lists.length === 0) return new Map();
  const infos = text.header.strings('feature_infos');
  const declared = new Set(text.declaredCategorical);
  const categorical = infos.map((info, at) => declared.has(at) || (info !== 'none' && !info.startsWith('[')));
  const spare = lists.length - categorical.filter(Boolean).length;
  const inferred = infos.map(
    (info, at): Candidate => ({
      required: categorical[at] && spare >= 0,
      fits: (length) => (categorical[at] || spare > 0) && holdsCodes(info, length),
    }),
  );
  const told = infos.map((info, at): Candidate => {
    if (stated[at]?.type === 'string') return { required: true, fits: (length) => holdsCodes(info, length) };
    return stated[at]?.type === 'double' ? { required: false, fits: () => false } : inferred[at];
  });
  const features = onlyPairing(told, lists) ?? onlyPairing(inferred, lists);
  return features && new Map(features.map((feature, at) => [feature, lists[at]]));
}
