import type { Progress } from '../../../shared/base/progress.ts';
import type { BundleDraft } from '../../../shared/model/bundle/types.ts';
import type { RunReport } from '../../../shared/model/metrics/run-report.ts';
import { compileModel } from '../../../shared/model/pipeline/model.ts';
import type { Model, ModelOutput } from '../../../shared/model/pipeline/types.ts';
import type { Dataset } from '../data/dataset.ts';
import { requireMemoryToFit } from '../data/memory.ts';
import type { RowList } from '../data/rows.ts';
import { type FitFacts, type FittedModel, fit, type ModelSpec, type TrainingSet } from '../learners/index.ts';
import { seedOf } from '../pipeline/types.ts';
import { specOf } from '../plan/plan.ts';
import { FEATURES, type FeatureStages, fitFeatureStages } from './stages.ts';
import { buildTrainingSet, featureFields } from './training-set.ts';

export interface FitSettings {
  threads: number;
  /** In bytes. */
  memoryLimit: number;
  progress: Progress;
}

/** Feature stages fitted on some rows, and those rows as they come out: the same for any model parameters. */
export interface FittedFeatures {
  stages: FeatureStages;
  set: TrainingSet;
}

/** Everything after `derive`, fitted. */
export interface FittedPipeline extends Pick<FittedModel, 'history'> {
  spec: ModelSpec;
  parts: BundleDraft['parts'];
  output: ModelOutput;
  importance: RunReport['importance'];
  facts: FitFacts;
}

export function fitFeatures(data: Dataset, rows: RowList): FittedFeatures {
  const stages = fitFeatureStages(data, rows);
  return { stages, set: buildTrainingSet(data, stages, rows) };
}

function importanceByName(names: readonly string[], shares: number[][]): RunReport['importance'] {
  const totals = new Map<string, number>();
  for (const [block, name] of names.entries()) {
    totals.set(
      name,
      shares[block].reduce((sum, share) => sum + share, totals.get(name) ?? 0),
    );
  }
  return [...totals]
    .map(([feature, importance]) => ({ feature, importance }))
    .sort((a, b) => b.importance - a.importance);
}

/** Fits the pipeline's model, with `parameters` in place of its own. */
export async function fitModel(
  data: Dataset,
  { stages, set }: FittedFeatures,
  parameters: Record<string, unknown>,
  { threads, memoryLimit, progress }: FitSettings,
): Promise<FittedPipeline> {
  const { pipeline, plan, task } = data;
  const spec = specOf(pipeline, plan, parameters);
  requireMemoryToFit(spec, set, memoryLimit, threads);
  const fitted = await fit(spec, set, { input: FEATURES, prefix: '#', seed: seedOf(pipeline), threads, progress });
  const { prediction, probability } = fitted;
  const classifies = task.task === 'classification';
  return {
    spec,
    parts: [
      ...stages.parts,
      { name: classifies ? 'classifier' : 'regressor', stages: [...stages.joining, ...fitted.stages] },
    ],
    output: classifies ? { ...task, prediction, probability } : { ...task, prediction },
    importance: importanceByName(set.names ?? [], fitted.importances),
    facts: fitted.facts,
    history: fitted.history,
  };
}

/** A model that scores a data set's `features`, for trials that never become a bundle. */
export function compileFitted(data: Dataset, { parts, output }: FittedPipeline): Model {
  return compileModel({ inputs: featureFields(data), stages: parts.flatMap((part) => part.stages), output });
}
