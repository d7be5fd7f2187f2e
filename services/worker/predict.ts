import { ForesailError } from '../../shared/base/errors.ts';
import { StoreCatalog } from '../../shared/catalog/index.ts';
import { planKey } from '../../shared/catalog/jobs/layout.ts';
import type { BatchPlan } from '../../shared/catalog/jobs/submit.ts';
import type { PredictSpec } from '../../shared/catalog/jobs/types.ts';
import { readRecord } from '../../shared/store/index.ts';
import { type BatchSummary, runBatch, type WholeBatch } from '../batch/index.ts';
import { runShard } from './shards.ts';
import type { Work } from './work.ts';

/** Gives the summary, or nothing if another shard is to write the output. */
export async function predictJob(work: Work, spec: PredictSpec, shard: number): Promise<BatchSummary | undefined> {
  const { job, store, signal, progress } = work;
  const plan = await readRecord<BatchPlan>(store, planKey(job.id));
  if (!plan) throw new ForesailError('corrupt', 'corrupt_record', `${store.location}/${planKey(job.id)} is missing.`);
  const catalog = new StoreCatalog(store);
  const models = await Promise.all(
    plan.models.map(async ({ model, manifest }) => ({ model, bundle: (await catalog.load(manifest)).bundle })),
  );
  const carry = spec.carry?.includes('*') ? 'all' : spec.carry;
  const batch: WholeBatch = { ...spec, models, input: plan.source, carry, progress, signal };
  const summary = await (plan.shards === 1 ? runBatch(batch) : runShard(work, batch, shard, plan.shards));
  if (summary) progress(`Wrote ${summary.rows.out.toLocaleString('en-US')} rows to ${summary.output}`);
  return summary;
}
