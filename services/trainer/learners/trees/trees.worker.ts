import { parentPort } from 'node:worker_threads';
import { ForesailError } from '../../../../shared/base/errors.ts';
import { type GrowthJob, type WorkerMessage, work } from './work.ts';

function send(message: WorkerMessage): void {
  parentPort?.postMessage(message);
}

parentPort?.on('message', ({ job, member }: { job: GrowthJob; member: number }) => {
  try {
    for (const report of work(job, member)) send({ report });
    send({ done: true });
  } catch (error) {
    if (!(error instanceof ForesailError)) throw error;
    send({ failure: { kind: error.kind, code: error.code, message: error.message } });
  }
});
