import type { BoostedTrees, Growth } from '../params.ts';

const GENERAL: Growth = {
  maxLeaves: 24,
  maxDepth: 7,
  minLeafRows: 5,
  l2: 3,
  rowSample: 0.7,
  columnSample: 0.7,
  nodeColumnSample: 0.6,
  treeBins: 16,
  splitNoise: 1,
};

/** For noisy labels that are close to a sum of one effect for each feature. */
const SHALLOW: Growth = { ...GENERAL, maxLeaves: 5, maxDepth: 3, rowSample: 0.6, treeBins: 8 };

/** For smooth surfaces with many interactions, where it behaves like a forest of extremely randomised trees. */
const DEEP: Growth = {
  ...GENERAL,
  maxLeaves: 96,
  maxDepth: 14,
  minLeafRows: 2,
  l2: 2,
  rowSample: 0.8,
  nodeColumnSample: 0.4,
  treeBins: 6,
};

/** For labels that turn on exact thresholds. */
const SHARP: Growth = {
  maxLeaves: 16,
  maxDepth: 8,
  minLeafRows: 5,
  l2: 1,
  rowSample: 0.9,
  columnSample: 1,
  nodeColumnSample: 0.7,
  treeBins: 255,
  splitNoise: 0,
};

export function candidatesOf(params: BoostedTrees, rows: number): Growth[] {
  const given = Object.fromEntries(Object.entries(params).filter(([name]) => name in GENERAL));
  const all = [GENERAL, SHALLOW, DEEP, SHARP];
  const fixed = (params.trees && params.learningRate) || rows < 20;
  return (fixed ? all.slice(0, 1) : all).map((growth: Growth) => ({ ...growth, ...given }));
}
