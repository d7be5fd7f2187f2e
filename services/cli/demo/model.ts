import { join } from 'node:path';
import { packagePath } from '../../../shared/base/paths.ts';
import type { Progress } from '../../../shared/base/progress.ts';
import type { Catalog } from '../../../shared/catalog/index.ts';
import { openStore } from '../../../shared/store/index.ts';
import {
  generateWorkload,
  loadPipeline,
  type Pipeline,
  preparedRecords,
  type TrainOutcome,
  train,
} from '../../trainer/index.ts';

export const DEMO_SERVER = '10.0.0.1';

const RECENT_ROWS = 1000;

export interface DemoModel extends TrainOutcome {
  pipeline: Pipeline;
  /** The model's inputs for one server's next 48 hours, made from its history. */
  records: Record<string, unknown>[];
  /** The same for every server's last hours, which the model was not trained on, with the true `load`. */
  recent: Record<string, unknown>[];
}

/** Generates sessions in `folder` and trains the workload example on them. */
export async function trainDemoModel(
  catalog: Catalog,
  folder: string,
  progress: Progress,
  signal: AbortSignal,
): Promise<DemoModel> {
  const { path } = await generateWorkload(join(folder, 'sessions'), {}, progress);
  const pipeline = await loadPipeline(packagePath('examples/workload-forecast/pipeline.yaml'), { data: path });
  const store = openStore(join(folder, 'prepared'));
  const outcome = await train(pipeline, { catalog, store, progress, signal });
  const columns = (await catalog.getManifest(outcome.result.manifest)).inputs.map((field) => field.name);
  const rows = (clauses: string, label?: string): Promise<Record<string, unknown>[]> =>
    preparedRecords(pipeline, { columns, clauses, label }, store);
  return {
    ...outcome,
    pipeline,
    records: await rows(`WHERE peakLoad IS NULL AND ServerIP = '${DEMO_SERVER}' ORDER BY hourStart`),
    recent: await rows(`WHERE peakLoad IS NOT NULL ORDER BY hourStart DESC LIMIT ${RECENT_ROWS}`, 'load'),
  };
}
