import { boostedMemory } from './boosted/size.ts';
import { CORRECTIONS } from './linear/curvature.ts';
import { widthOf } from './linear/moments.ts';
import { MAX_NORMAL_FEATURES } from './linear/normal-equations.ts';
import { usesNormalEquations } from './linear/regression.ts';
import type { Gbt, LinearRegression, LogisticRegression, ModelSpec, RandomForest } from './params.ts';
import { withDefaults } from './schemas.ts';
import { fieldBytes } from './trees/binning.ts';
import { SPLIT_BYTES } from './trees/ensemble.ts';
import { batchFor, histogramsNeeded } from './trees/plan.ts';
import { usefulThreads, WORKER_BYTES } from './trees/threads.ts';
import type { DataShape, TrainingSet } from './types.ts';

/** The record of a sparse position in use: its thresholds, source and lookups. */
const SPARSE_FEATURE_BYTES = 400;

export function shapeOf({ rows, features, classes }: TrainingSet): DataShape {
  const blocks = features.map((block) => {
    return { kind: block.kind, width: block.width, entries: block.kind === 'sparse' ? block.offsets[rows] : undefined };
  });
  return { rows, features: blocks, classes };
}

function linearMemory(
  model: LogisticRegression | LinearRegression,
  { rows, features, classes = 0 }: DataShape,
): number {
  const width = widthOf(features);
  const varying = features.reduce(
    (sum, { kind, width, entries = width }) => sum + Math.min(width, kind === 'one-hot' ? rows : entries),
    0,
  );
  const multinomial = model.type === 'logistic-regression' && (classes > 2 || model.family === 'multinomial');
  const outputs = multinomial ? classes : 1;
  // Beside the optimizer's history, trial points wait for the garbage collector.
  const vectors = 8 * (4 * width + outputs * (2 * width + (2 * CORRECTIONS + 24) * varying));
  const normal = model.type === 'linear-regression' && usesNormalEquations(model, width);
  return vectors + (normal ? 8 * Math.min(varying, MAX_NORMAL_FEATURES) ** 2 : 0);
}

function treeMemory(model: RandomForest | Gbt, shape: DataShape, available: number): number {
  const { rows } = shape;
  const { maxBins, maxDepth } = model;
  const classes = model.type === 'random-forest-classifier' ? (shape.classes ?? 2) : 0;
  let recordBytes = classes > 0 ? fieldBytes(classes) : 0;
  let slots = 0;
  let sparseBytes = 0;
  for (const { kind, width, entries = 0 } of shape.features) {
    if (kind === 'sparse') {
      const used = Math.min(width, entries);
      // Term counts take few distinct values.
      slots += Math.min(used * Math.min(maxBins, 4), used + entries);
      sparseBytes += 20 * entries + SPARSE_FEATURE_BYTES * used + 16 * width + 4 * rows;
    } else {
      const [columns, bins] = kind === 'one-hot' ? [1, width + 1] : [width, Math.min(maxBins, rows)];
      recordBytes += columns * fieldBytes(bins);
      slots += columns * bins;
    }
  }

  const forest = 'numTrees' in model;
  const threads = usefulThreads(model, shape, available);
  const histogramSize = slots * Math.max(2 * classes, model.minInstancesPerNode > 1 ? 4 : 2);
  const batch = forest ? 1 : batchFor(histogramSize, maxDepth);
  const histograms = 8 * histogramSize * (histogramsNeeded({ maxDepth, batch }) + (forest ? 0 : 2 * batch));
  // A forest's threads each hold every row; boosting's share them out, and keep each row's margin.
  const shardRow = recordBytes + 25 + (model.minInstancesPerNode > 1 ? 16 : 0);
  const perRow = recordBytes + 20 + (forest ? threads * shardRow : shardRow + 21);
  const splits = Math.min(2 ** maxDepth, rows / model.minInstancesPerNode) * (forest ? model.numTrees : model.maxIter);
  const perThread = histograms + (threads > 1 ? WORKER_BYTES : 0);
  return rows * perRow + sparseBytes + threads * perThread + splits * (SPLIT_BYTES + 8 * classes);
}

/** Bytes that a fit on up to `threads` threads allocates beyond the training set itself. It errs on the high side. */
export function estimateMemory(spec: ModelSpec, shape: DataShape, threads: number): number {
  const model = withDefaults(spec);
  if (model.type === 'boosted-trees') return Math.ceil(boostedMemory(model, shape, threads));
  return Math.ceil('maxDepth' in model ? treeMemory(model, shape, threads) : linearMemory(model, shape));
}
