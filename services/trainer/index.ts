export { preparedRecords } from './data/records.ts';
export { checkPipeline } from './pipeline/check.ts';
export { intendedName, loadPipeline, type Overrides } from './pipeline/load.ts';
export { checkPipelineName, savePipeline } from './pipeline/save.ts';
export { pipelineSchema } from './pipeline/schema.ts';
export { type Pipeline, type TaskName, withPathsOf } from './pipeline/types.ts';
export { findAlias } from './promotion/alias.ts';
export { gateFailure } from './promotion/gates.ts';
export {
  type Choices,
  recordRefusal,
  type Target,
  type TrainOptions,
  type TrainOutcome,
  type TrainResult,
} from './run.ts';
export { findSparkTarget } from './spark/index.ts';
export { train } from './train.ts';
export { generateWorkload } from './workload/generate.ts';
