/** Goes left when x ≤ threshold, in float64. Importers express other comparisons by moving the threshold. */
export interface ThresholdSplit {
  feature: number;
  threshold: number;
  /** Where NaN and null go. */
  missingLeft: boolean;
  left: number;
  right: number;
}

/** Goes left when x equals one of `categories`; any other number goes right. Swap the children for the opposite. */
export interface CategorySplit {
  feature: number;
  categories: number[];
  missingLeft: boolean;
  left: number;
  right: number;
}

export interface Leaf {
  value: number[];
  /** The weight of the training rows that reached it. Give it for every leaf of a tree, or for none. */
  cover?: number;
}

/** What learners and importers hand to `buildTree`: nodes in any order with the root first, children by position. */
export type TreeNode = ThresholdSplit | CategorySplit | Leaf;

/**
 * The one tree form, as stored. Splits are parallel arrays with the root first. A child of 0 or more is a later split;
 * a negative child is leaf `~child`. A tree without splits is its one leaf.
 */
export interface Tree {
  feature: number[];
  /** A threshold, or the categories that go left. */
  test: (number | number[])[];
  missingLeft: (0 | 1)[];
  left: number[];
  right: number[];
  /** `Ensemble.leafSize` numbers per leaf, any tree weight already multiplied in. */
  leaves: number[];
  /** The first output that this tree's leaves add to. */
  output: number;
  /** Each leaf's training weight, where it is known. A split's is the sum of the leaves below it. */
  cover?: number[];
}

/** Output k is `base[k]` plus the trees' leaf values, added in tree order. */
export interface Ensemble {
  features: number;
  base: number[];
  leafSize: number;
  trees: Tree[];
}
