import { shapeOf } from '../memory.ts';
import { classifierStages, regressorStages } from '../outputs.ts';
import type { RandomForest } from '../params.ts';
import type { FitContext, FittedModel, TrainingSet } from '../types.ts';
import { type Binning, binFeatures } from './binning.ts';
import { treeFacts, treeImportances, treeMargins } from './ensemble.ts';
import { type ForestJob, type TreeReport, targetsOf } from './job.ts';
import { planOf } from './plan.ts';
import { sharedArray } from './table.ts';
import { runJob, usefulThreads } from './threads.ts';

export async function fitForest(params: RandomForest, data: TrainingSet, context: FitContext): Promise<FittedModel> {
  const { seed, progress } = context;
  const classes = params.type === 'random-forest-classifier' ? (data.classes ?? 0) : 0;

  function prepare(): { job: ForestJob; binning: Binning } {
    progress('Binning features');
    const binning = binFeatures(data, params.maxBins, seed, classes);
    const targets = targetsOf(data, classes === 0);
    const auto = params.numTrees === 1 ? 'all' : classes > 0 ? 'sqrt' : 'onethird';
    const plan = planOf(params, binning.table, targets, classes, auto);
    return { binning, job: { kind: 'forest', params, plan, seed, ...targets, claimed: sharedArray(Int32Array, 1) } };
  }

  const trees = new Array<TreeReport>(params.numTrees);
  let done = 0;
  const { job, binning } = await runJob(usefulThreads(params, shapeOf(data), context.threads), prepare, (report) => {
    trees[report.index] = report;
    progress('Growing trees', ++done, params.numTrees);
  });

  const base = classes > 0 ? new Array<number>(classes).fill(0) : [job.centre * params.numTrees];
  const margins = treeMargins(binning, trees, base);
  return {
    ...(classes > 0
      ? classifierStages(context, margins, { function: 'normalize' }, params.thresholds)
      : regressorStages(context, margins, { function: 'identity', divisor: params.numTrees })),
    importances: treeImportances(data.features, binning, trees, 'equally'),
    facts: treeFacts(trees),
  };
}
