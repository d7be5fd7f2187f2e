import type { Tree } from '../../../../shared/model/trees/tree.ts';
import { classifierStages, type Margins, regressorStages } from '../outputs.ts';
import type { BoostedTrees } from '../params.ts';
import type { FitContext, FittedModel } from '../types.ts';
import type { Features } from './features.ts';
import type { Target } from './target.ts';

/** Rounds to six significant digits, which halves a bundle and is far finer than a fit is certain. */
function rounded(value: number): number {
  const digits = 5 - Math.floor(Math.log10(Math.abs(value)));
  if (!(Math.abs(digits) <= 22)) return value;
  return digits >= 0
    ? Math.round(value * 10 ** digits) / 10 ** digits
    : Math.round(value / 10 ** -digits) * 10 ** -digits;
}

/** Most of a leaf's steps for many classes are tiny, and on the log scale only their absolute error counts. */
const roundedLog = (value: number): number => Math.round(value * 1e5) / 1e5 + 0;

/** Restates a tree that was grown on bins in the user's features and units. `weight` is its booster's. */
export function scoringTree(tree: Tree, { sources }: Features, target: Target, weight: number): Tree {
  const round = target.loss === 'softmax' ? roundedLog : rounded;
  return {
    ...tree,
    feature: tree.feature.map((feature) => sources[feature].input),
    test: tree.test.map((test, split) => {
      const { tests } = sources[tree.feature[split]];
      return typeof test === 'number' ? tests[test] : test.map((bin) => tests[bin]).sort((a, b) => a - b);
    }),
    leaves: tree.leaves.map((value) => round(value * weight * target.scale)),
    cover: tree.cover?.map((cover) => rounded(cover * target.weightUnit)),
  };
}

export function scoringStages(
  params: BoostedTrees,
  { inputs, lookups }: Features,
  { loss, base }: Target,
  trees: Tree[],
  context: FitContext,
): Pick<FittedModel, 'stages' | 'prediction' | 'probability'> {
  const ensemble = { features: inputs, base, leafSize: base.length, trees };
  const margins: Margins = { type: 'trees', nativeCategories: true, ensemble };
  const reading = lookups.length > 0 ? { ...context, input: `${context.prefix}withStatistics` } : context;
  const scoring =
    loss === 'logistic' || loss === 'softmax'
      ? classifierStages(reading, margins, { function: loss }, params.thresholds)
      : regressorStages(reading, margins, loss === 'poisson' ? { function: 'exp' } : undefined);
  if (lookups.length > 0)
    scoring.stages.unshift({ type: 'lookup', input: context.input, output: reading.input, tables: lookups });
  return scoring;
}
