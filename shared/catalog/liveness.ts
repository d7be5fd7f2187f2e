import { readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { digest } from './layout.ts';
import type { RunRecord } from './types.ts';

export const HEARTBEAT_MS = 15_000;
/** Long, because a fit can keep its process too busy to report. A run that reports again is running again. */
const LOST_AFTER_MS = 10 * 60_000;

function processNamespace(): string {
  try {
    return readlinkSync('/proc/self/ns/pid');
  } catch {
    return '';
  }
}

export function thisProcess(): NonNullable<RunRecord['process']> {
  return { host: digest(`${hostname()}/${processNamespace()}`), pid: process.pid };
}

/** Only a process of this machine can be known to be. */
export function isKnownDead(owner: RunRecord['process']): boolean {
  if (owner?.host !== thisProcess().host) return false;
  try {
    process.kill(owner.pid, 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

/** The run as readers should see it: failed, if its process went away without saying so. */
export function withLiveStatus(run: RunRecord): RunRecord {
  const heard = run.updatedAt ?? run.startedAt;
  if (run.status !== 'running') return run;
  if (Date.now() - Date.parse(heard) < LOST_AFTER_MS && !isKnownDead(run.process)) return run;
  const message = `The run's process was last heard from at ${heard}. It was killed, ran out of memory or lost its machine.`;
  return { ...run, status: 'failed', finishedAt: heard, error: { code: 'run_lost', message } };
}
