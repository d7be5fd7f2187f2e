import { randomBytes } from 'node:crypto';
import { ForesailError, messageOf } from '../base/errors.ts';
import { HEARTBEAT_MS, thisProcess } from './liveness.ts';
import type { Catalog, RunFacts, RunRecord } from './types.ts';

export interface RunRecorder {
  readonly id: string;
  /** Replaces these top-level fields. They are saved with the next heartbeat, or at the end. */
  update(facts: RunFacts): void;
  succeed(facts?: RunFacts): Promise<RunRecord>;
  /** Never throws, so that a store that is down cannot hide the error being recorded. */
  fail(error: unknown, facts?: RunFacts): Promise<RunRecord>;
}

/** The UTC date and time, then milliseconds and chance in hexadecimal: IDs sort as their runs started. */
export function newRunId(now = new Date()): string {
  const time = now.toISOString().slice(0, 19).replace(/[-:]/g, '').replace('T', '-');
  return `${time}-${now.getUTCMilliseconds().toString(16).padStart(3, '0')}${randomBytes(4).toString('hex').slice(1)}`;
}

/** Records a run as running, and keeps saying so until `succeed` or `fail`. */
export async function startRun(
  catalog: Pick<Catalog, 'saveRun'>,
  start: RunFacts & { kind: RunRecord['kind']; id?: string },
): Promise<RunRecorder> {
  const now = new Date();
  const id = start.id ?? newRunId(now);
  let run: RunRecord = { ...start, id, status: 'running', startedAt: now.toISOString(), process: thisProcess() };
  await catalog.saveRun(run);
  // A missed heartbeat is made up by the next.
  const heartbeat = setInterval(() => catalog.saveRun(run).catch(() => {}), HEARTBEAT_MS).unref();

  const finish = async (ending: Partial<RunRecord>): Promise<RunRecord> => {
    clearInterval(heartbeat);
    run = { ...run, ...ending, finishedAt: new Date().toISOString() };
    await catalog.saveRun(run);
    return run;
  };
  return {
    id,
    update(facts) {
      run = { ...run, ...facts };
    },
    succeed: (facts) => finish({ ...facts, status: 'succeeded' }),
    fail(error, facts) {
      const code = error instanceof ForesailError ? error.code : 'internal';
      return finish({ ...facts, status: 'failed', error: { code, message: messageOf(error) } }).catch(() => run);
    },
  };
}
