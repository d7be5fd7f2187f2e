import type { ErrorKind } from '../../../../shared/base/errors.ts';
import type { BoostedJob, BoostedReport } from '../boosted/job.ts';
import { boostedWork } from '../boosted/work.ts';
import { forestTrees } from './forest-trees.ts';
import { gbtTrees } from './gbt-trees.ts';
import type { ForestJob, GbtJob, TreeReport } from './job.ts';

/** Everything a thread needs to grow trees. It is sent to workers, so it holds only data. */
export type GrowthJob = ForestJob | GbtJob | BoostedJob;

export type ReportOf<Job extends GrowthJob> = Job extends BoostedJob ? BoostedReport : TreeReport;

/** What a worker sends back. An error loses its class between threads, so one meant for users is sent in parts. */
export type WorkerMessage =
  { report: ReportOf<GrowthJob> } | { done: true } | { failure: { kind: ErrorKind; code: string; message: string } };

/** One thread's share of a job. */
export function work(job: GrowthJob, member: number): Generator<ReportOf<GrowthJob>> {
  if (job.kind === 'boosted-trees') return boostedWork(job, member);
  return job.kind === 'forest' ? forestTrees(job) : gbtTrees(job, member);
}
