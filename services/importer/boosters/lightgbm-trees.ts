import { LIGHTGBM_ZERO } from '../../../shared/model/stages/transforms/element.ts';
import { buildTree } from '../../../shared/model/trees/build.ts';
import type { Tree, TreeNode } from '../../../shared/model/trees/tree.ts';
import type { Fields } from '../fields.ts';
import { goesLeftUpTo, largestRoundingUpTo, previousDouble } from '../splits.ts';
import { coversIn } from './covers.ts';
import { wholeNumber } from './lightgbm-text.ts';
import type { ConvertedFeatures } from './tree-stages.ts';

/** A split's decision type holds two flags, then which values count as missing. */
const CATEGORICAL = 1;
const DEFAULT_LEFT = 2;
const MISSING = { none: 0, zero: 1 };

/** Each categorical split has a run of 32-bit words, with a bit for each category that goes left. */
function categorySets(tree: Fields): number[][] {
  const count = tree.has('num_cat') ? wholeNumber(tree, 'num_cat', 0) : 0;
  if (count === 0) return [];
  const bounds = tree.numbers('cat_boundaries', count + 1);
  const words = tree.numbers('cat_threshold', bounds[count]);
  if (bounds.some((bound, at) => !(bound >= (bounds[at - 1] ?? 0))))
    throw tree.damaged('"cat_boundaries" do not ascend');
  return bounds.slice(1).map((end, set) => {
    const categories: number[] = [];
    for (const [at, word] of words.slice(bounds[set], end).entries()) {
      for (let bit = 0; bit < 32; bit++) if ((word >>> bit) & 1) categories.push(at * 32 + bit);
    }
    return categories;
  });
}

/** LightGBM reads every value near enough to zero as zero, so a threshold among them moves to their edge. */
function pastZero(threshold: number): number {
  if (threshold >= 0 && threshold < LIGHTGBM_ZERO) return LIGHTGBM_ZERO;
  return threshold < 0 && threshold >= -LIGHTGBM_ZERO ? previousDouble(-LIGHTGBM_ZERO) : threshold;
}

/** With `float32`, the splits act as if each value had been rounded to that type first. */
export function readLightgbmTree(tree: Fields, output: number, features: ConvertedFeatures, float32: boolean): Tree {
  const values = tree.numbers('leaf_value', wholeNumber(tree, 'num_leaves', 1));
  const covers = values.length === 1 ? [1] : coversIn(tree, 'leaf_count', values.length);
  const leaves = values.map((value, at) => ({ value: [value], cover: covers?.[at] }));
  const count = leaves.length - 1;
  if (count === 0) return buildTree(leaves, output);
  const [indices, thresholds, decisions, lefts, rights] = [
    'split_feature',
    'threshold',
    'decision_type',
    'left_child',
    'right_child',
  ].map((key) => tree.numbers(key, count));
  const sets = categorySets(tree);
  const splits = indices.map((feature, at): TreeNode => {
    if (!(feature < features.count)) throw tree.damaged(`it tests feature ${feature} of ${features.count}`);
    const [left, right] = [lefts[at], rights[at]].map((child) => (child < 0 ? count + ~child : child));
    const threshold = thresholds[at];
    if (decisions[at] & CATEGORICAL) {
      if (!sets[threshold]) throw tree.damaged('a categorical split has no categories');
      return {
        feature: features.positionOf(feature, 'truncate'),
        categories: sets[threshold],
        missingLeft: false,
        left,
        right,
      };
    }
    const missing = (decisions[at] >> 2) & 3;
    return goesLeftUpTo(float32 ? largestRoundingUpTo(pastZero(threshold)) : pastZero(threshold), {
      feature: missing === MISSING.zero ? features.positionOf(feature, 'zero-as-missing') : feature,
      // Where training saw no missing value, NaN is read as zero.
      missingLeft: missing === MISSING.none ? threshold >= 0 : (decisions[at] & DEFAULT_LEFT) !== 0,
      left,
      right,
    });
  });
  return buildTree([...splits, ...leaves], output);
}
