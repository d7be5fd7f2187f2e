import { MlflowClient } from '../../../shared/catalog/client/mlflow.ts';
import { fireOnMlflowVersion } from '../../../shared/catalog/jobs/firing.ts';
import type { JobStore } from '../../../shared/catalog/jobs/job-store.ts';
import { baselineKey } from '../../../shared/catalog/jobs/layout.ts';
import type { Trigger } from '../../../shared/catalog/jobs/types.ts';
import { readRecord, updateRecord, writeRecord } from '../../../shared/store/index.ts';

/** Where a watched MLflow alias was last seen. `moves` tells a return to a version from the first visit. */
interface LastSeen {
  uri?: string;
  moves: number;
}

async function currentUri({ env }: JobStore, { watch = '' }: Trigger): Promise<string> {
  return (await new MlflowClient(env).resolve(watch)).origin.uri;
}

/** Notes the version that a new trigger is to pass over. Throws if the alias cannot be read. */
export async function recordMlflowBaseline(jobStore: JobStore, trigger: Trigger): Promise<void> {
  const uri = await currentUri(jobStore, trigger);
  const seen: LastSeen = { uri: trigger.existing ? undefined : uri, moves: 0 };
  await writeRecord(jobStore.store, baselineKey(trigger.id), seen);
}

/** Fires once for each move of the alias that is seen, however many registries look. */
export async function fireIfMoved(jobStore: JobStore, trigger: Trigger): Promise<void> {
  const key = baselineKey(trigger.id);
  const seen = await readRecord<LastSeen>(jobStore.store, key);
  if (!seen) return;
  const uri = await currentUri(jobStore, trigger);
  const moves = seen.moves + 1;
  if (uri === seen.uri || !(await fireOnMlflowVersion(jobStore, trigger, uri, moves))) return;
  await updateRecord<LastSeen>(jobStore.store, key, (stored) =>
    stored?.moves === seen.moves ? { record: { uri, moves } } : {},
  );
}
