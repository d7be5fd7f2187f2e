import type { Progress } from '../../shared/base/progress.ts';
import type { Job } from '../../shared/catalog/jobs/types.ts';
import type { Store } from '../../shared/store/index.ts';

/** What a job's process has to work with. */
export interface Work {
  job: Job;
  store: Store;
  /** A folder that is removed however the process ends. */
  scratch: string;
  signal: AbortSignal;
  /** Writes to the job's log. */
  progress: Progress;
}
