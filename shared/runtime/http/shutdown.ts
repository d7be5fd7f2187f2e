import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../base/errors.ts';
import type { Logger } from './logger.ts';

export interface ShutdownOptions {
  log: Logger;
  /** Called at once: the place to fail readiness. */
  onDraining?: () => void;
  /** How long to keep answering after SIGTERM, while Kubernetes takes the pod out of its Service. Default 0. */
  delaySeconds?: number;
  close: () => Promise<unknown>;
}

/** On SIGTERM or SIGINT: fail readiness, pause, drain, exit. A second SIGINT exits at once. */
export function shutdownOnSignal({ log, onDraining, delaySeconds = 0, close }: ShutdownOptions): void {
  let stopping = false;
  async function stop(signal: NodeJS.Signals): Promise<void> {
    if (stopping && signal === 'SIGINT') process.exit(130);
    if (stopping) return;
    stopping = true;
    log.info({ signal }, 'shutting down');
    try {
      onDraining?.();
      if (signal === 'SIGTERM') await sleep(delaySeconds * 1000);
      await close();
    } catch (error) {
      log.error({ cause: messageOf(error) }, 'shutdown failed');
      process.exit(1);
    }
    process.exit(0);
  }
  process.on('SIGTERM', stop).on('SIGINT', stop);
}
