import { availableParallelism } from 'node:os';
import { noProgress } from '../../../shared/base/progress.ts';
import { fitBoostedTrees } from './boosted/fit.ts';
import { checkFit } from './check.ts';
import { fitLogistic } from './linear/logistic.ts';
import { fitLinear } from './linear/regression.ts';
import type { ModelSpec } from './params.ts';
import { withDefaults } from './schemas.ts';
import { fitGbt } from './trees/boosting.ts';
import { fitForest } from './trees/forest.ts';
import type { FitContext, FitOptions, FittedModel, TrainingSet } from './types.ts';

export { estimateMemory, shapeOf } from './memory.ts';
export { isLinear, MODEL_TYPES, type ModelParams, type ModelSpec, type ModelType, taskOf } from './params.ts';
export { MODEL_SCHEMAS, type ModelSchema, withDefaults } from './schemas.ts';
export type { DataShape, FitFacts, FitOptions, FittedModel, LossHistory, ModelStage, TrainingSet } from './types.ts';

/**
 * Fits a model that has passed its schema. The same data and seed give the same stages, bit for bit, on any number of
 * threads. Throws a ForesailError when the data or the parameters do not suit the model.
 */
export async function fit(spec: ModelSpec, data: TrainingSet, options: FitOptions = {}): Promise<FittedModel> {
  const model = withDefaults(spec);
  const context: FitContext = {
    input: options.input ?? 'features',
    prefix: options.prefix ?? '',
    seed: ('seed' in model ? model.seed : undefined) ?? options.seed ?? 0,
    threads: Math.max(1, options.threads ?? availableParallelism()),
    progress: options.progress ?? noProgress,
  };
  checkFit(model, data);
  switch (model.type) {
    case 'boosted-trees':
      return fitBoostedTrees(model, data, context);
    case 'logistic-regression':
      return fitLogistic(model, data, context);
    case 'linear-regression':
      return fitLinear(model, data, context);
    case 'random-forest-classifier':
    case 'random-forest-regressor':
      return fitForest(model, data, context);
    default:
      return fitGbt(model, data, context);
  }
}
