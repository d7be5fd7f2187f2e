// What becomes of a job when the `foresail up` that was running it goes away.

import type { Ending, JobStore } from '../../../shared/catalog/jobs/job-store.ts';
import type { Job } from '../../../shared/catalog/jobs/types.ts';
import { isKnownDead } from '../../../shared/catalog/liveness.ts';
import { MAX_TRIES } from '../../../shared/runtime/job-attempt.ts';

export const HEARTBEAT_MS = 10_000;
const LOST_AFTER_MS = 90_000;

export function lost(cause: string): Ending {
  return { status: 'failed', error: { code: 'job_lost', message: `The job did not finish. ${cause}` } };
}

function isGone(owner: NonNullable<Job['owner']>): boolean {
  return Date.now() - Date.parse(owner.heardAt) > LOST_AFTER_MS || isKnownDead(owner);
}

/** Takes a job from its owner: it is queued again, unless it was to be cancelled. */
export async function release(jobStore: JobStore, id: string, ownerId: string): Promise<void> {
  const owned = (job: Job): boolean => job.owner?.id === ownerId;
  const queued = await jobStore.update(
    id,
    (job) => owned(job) && !job.cancelRequestedAt && { status: 'queued', owner: undefined },
  );
  if (!queued) await jobStore.finish(id, { status: 'cancelled' }, owned);
}

/** True if the job's owner has died. It is then released, or fails if it keeps taking its registry down with it. */
export async function recoverIfOrphaned(jobStore: JobStore, job: Job): Promise<boolean> {
  const { id, owner, attempts, pinned, cancelRequestedAt } = job;
  if (!owner || !isGone(owner)) return false;
  const ending = lost(`It was started ${attempts} times, and its registry was last heard from at ${owner.heardAt}.`);
  if (cancelRequestedAt || attempts < MAX_TRIES * (pinned?.shards ?? 1)) await release(jobStore, id, owner.id);
  else await jobStore.finish(id, ending, (current) => current.owner?.id === owner.id);
  return true;
}
