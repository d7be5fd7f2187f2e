import type { Frame } from '../../../shared/model/frame/types.ts';
import type { RejectedRows } from '../../../shared/model/metrics/run-report.ts';
import { type Pipeline, taskOf } from '../pipeline/types.ts';
import type { Plan } from '../plan/plan.ts';
import { deriveFeatures } from './derive.ts';
import { encodeLabels, type Task, taskFor } from './labels.ts';
import type { LoadedRows } from './load.ts';
import { usableRows } from './rejects.ts';
import { type KeyedSplit, splitRows } from './split.ts';

/** Everything that fitting and evaluation need. All columns are indexed by the row numbers in `split`. */
export interface Dataset extends LoadedRows {
  pipeline: Pipeline;
  plan: Plan;
  /** The columns that the feature stages read. */
  features: Frame;
  task: Task;
  /** Class indices or amounts. */
  labels: Float64Array;
  split: KeyedSplit;
  /** Loaded rows that are on neither side of the split. */
  rejected: RejectedRows;
}

export function buildDataset(pipeline: Pipeline, plan: Plan, loaded: LoadedRows): Dataset {
  const derived = deriveFeatures(plan, loaded.inputs);
  const { rows, rejected } = usableRows(pipeline, plan, loaded, derived);
  const split = splitRows(pipeline, plan, loaded, rows);
  const task = taskFor(pipeline.model.type, loaded.label, split.train, plan.label.text, taskOf(pipeline));
  const labels = encodeLabels(task, loaded.label, loaded.inputs.rows);
  return { ...loaded, pipeline, plan, features: derived.features, task, labels, split, rejected };
}
