import { invalid } from '../../../../shared/base/errors.ts';
import { shapeOf } from '../memory.ts';
import { classifierStages, regressorStages } from '../outputs.ts';
import type { Gbt } from '../params.ts';
import type { FitContext, FittedModel, TrainingSet } from '../types.ts';
import { type Binning, binFeatures } from './binning.ts';
import { treeFacts, treeImportances, treeMargins } from './ensemble.ts';
import { type GbtJob, type TreeReport, targetsOf } from './job.ts';
import { batchFor, planOf } from './plan.ts';
import { createSampler } from './sampling.ts';
import { sharedArray } from './table.ts';
import { BLOCK_ROWS, createExchange } from './team.ts';
import { runJob, usefulThreads } from './threads.ts';

/** Marks the rows that early stopping judges by, each with chance `share`. */
export function holdBack(rows: number, weights: Float64Array | undefined, share: number, seed: number): Uint8Array {
  const heldBack = sharedArray(Uint8Array, rows);
  createSampler(seed, share, false)(heldBack, 0, -2);
  for (const [mark, purpose] of ['to fit', 'to validate with'].entries()) {
    if (heldBack.some((held, row) => held === mark && weights?.[row] !== 0)) continue;
    throw invalid(
      'invalid_parameter',
      `model.validationFraction ${share} leaves none of the ${rows} training rows ${purpose}. Set it to 0 to turn early stopping off.`,
    );
  }
  return heldBack;
}

export async function fitGbt(params: Gbt, data: TrainingSet, context: FitContext): Promise<FittedModel> {
  const { seed, progress } = context;
  const { validationFraction } = params;
  const regression = params.type === 'gbt-regressor';
  const threads = usefulThreads(params, shapeOf(data), context.threads);

  function prepare(): { job: GbtJob; binning: Binning } {
    progress('Binning features');
    const targets = targetsOf(data, regression);
    const heldBack =
      validationFraction > 0 ? holdBack(data.rows, targets.weights, validationFraction, seed) : undefined;
    const binning = binFeatures(data, params.maxBins, seed);
    const { table } = binning;
    const plan = planOf(params, table, targets, 0, 'all');
    const histogramSize = table.firstSlot[table.features] * plan.layout.size;
    plan.batch = batchFor(histogramSize, params.maxDepth);
    const capacity = Math.max(plan.batch * histogramSize, 2 * Math.ceil(data.rows / BLOCK_ROWS), plan.layout.size);
    const exchange = createExchange(threads, capacity);
    return { binning, job: { kind: 'gbt', params, plan, seed, ...targets, heldBack, exchange } };
  }

  const reports: TreeReport[] = [];
  const { job, binning } = await runJob(threads, prepare, (report) => {
    progress('Boosting', reports.push(report), params.maxIter);
  });

  const trees = reports.filter((report) => !report.rejected);
  const margins = treeMargins(binning, trees, [job.centre]);
  const stopping = { stoppedEarly: trees.length < reports.length, validationLoss: trees.at(-1)?.validationLoss };
  return {
    ...(regression
      ? regressorStages(context, margins)
      : classifierStages(context, margins, { function: 'logistic', scale: 2 }, params.thresholds)),
    importances: treeImportances(data.features, binning, trees),
    facts: { iterations: reports.length, ...treeFacts(trees), ...(job.heldBack && stopping) },
  };
}
