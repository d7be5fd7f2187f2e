import type { ErrorKind } from '../../../../shared/base/errors.ts';
import { boostedTrees } from './boosted-trees.ts';
import { forestTrees } from './forest-trees.ts';
import type { GrowthJob, TreeReport } from './job.ts';

/** What a worker sends back. An error loses its class between threads, so one meant for users is sent in parts. */
export type WorkerMessage =
  { report: TreeReport } | { done: true } | { failure: { kind: ErrorKind; code: string; message: string } };

/** One thread's share of a job. */
export function work(job: GrowthJob, member: number): Generator<TreeReport> {
  return job.kind === 'forest' ? forestTrees(job) : boostedTrees(job, member);
}
