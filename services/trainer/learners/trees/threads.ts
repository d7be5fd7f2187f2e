import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { ForesailError } from '../../../../shared/base/errors.ts';
import { builtPath } from '../../../../shared/base/paths.ts';
import type { Gbt, RandomForest } from '../params.ts';
import type { DataShape } from '../types.ts';
import { type GrowthJob, type ReportOf, type WorkerMessage, work } from './work.ts';

/** A worker's own heap and stack. */
export const WORKER_BYTES = 24 * 2 ** 20;

/** Values visited that make it worth starting one more thread: about a tenth of a second's work. */
const WORK_PER_THREAD = 5e7;

/** With fewer values each, boosting's threads spend longer waiting for one another than counting. */
const VALUES_PER_MEMBER = 5e4;

/** Values that a shape stores, a one-hot block counting as one a row. */
export function storedValues({ rows, features }: DataShape): number {
  return features.reduce((sum, { kind, width, entries = 0 }) => {
    return sum + (kind === 'sparse' ? entries : rows * (kind === 'dense' ? width : 1));
  }, 0);
}

/** How many of the `available` threads a fit of this size can keep busy. */
export function usefulThreads(params: RandomForest | Gbt, shape: DataShape, available: number): number {
  const values = storedValues(shape);
  const trees = 'numTrees' in params ? params.numTrees : params.maxIter;
  const parts = 'numTrees' in params ? trees : Math.min(values / VALUES_PER_MEMBER, shape.rows / 2048);
  const amount = (values + 4 * shape.rows) * trees * params.maxDepth;
  return Math.max(1, Math.floor(Math.min(available, parts, amount / WORK_PER_THREAD)));
}

function finish(worker: Worker, onReport: (report: ReportOf<GrowthJob>) => void): Promise<void> {
  return new Promise((resolve, reject) => {
    worker.on('error', reject);
    worker.on('exit', (code) => reject(new Error(`A thread that was fitting trees exited with code ${code}`)));
    worker.on('message', (message: WorkerMessage) => {
      try {
        if ('failure' in message)
          throw new ForesailError(message.failure.kind, message.failure.code, message.failure.message);
        if ('report' in message) onReport(message.report);
        else resolve();
      } catch (error) {
        reject(error);
      }
    });
  });
}

/**
 * Runs the job that `prepare` makes, on this thread or on workers, which start up while it is being made. A worker's
 * failure ends them all. Returns what `prepare` made.
 */
export async function runJob<Prepared extends { job: GrowthJob }>(
  threads: number,
  prepare: () => Prepared,
  onReport: (report: ReportOf<Prepared['job']>) => void,
): Promise<Prepared> {
  const receive = onReport as (report: ReportOf<GrowthJob>) => void;
  const path = builtPath('services/trainer/learners/trees/trees.worker.js');
  const workers = Array.from({ length: threads > 1 ? threads : 0 }, () => new Worker(path, { execArgv: [] }));
  try {
    const prepared = prepare();
    const { job } = prepared;
    for (const [member, worker] of workers.entries()) worker.postMessage({ job, member });
    await Promise.all(workers.map((worker) => finish(worker, receive)));
    for (const report of threads > 1 ? [] : work(job, 0)) {
      receive(report);
      await setImmediate();
    }
    return prepared;
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}
