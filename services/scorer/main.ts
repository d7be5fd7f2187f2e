// The scorer as a process of its own, configured by variables: what a pod and `foresail up` run.
import { messageOf } from '../../shared/base/errors.ts';
import { redact } from '../../shared/base/redact.ts';
import { createLogger } from '../../shared/runtime/http/index.ts';
import { readScorerSettings } from '../../shared/runtime/scorer-settings.ts';
import { cpuLimit } from './cpus.ts';
import { startScorer } from './index.ts';

const log = createLogger('scorer');
try {
  const defaults = { port: 8080, metricsPort: 9090, workers: cpuLimit(), shutdownDelaySeconds: 5 };
  const { close: _, ...scorer } = await startScorer({
    ...defaults,
    ...readScorerSettings(process.env),
    log,
    handleSignals: true,
  });
  process.stdout.write(`${JSON.stringify(scorer)}\n`);
} catch (error) {
  // The controller reports a failed pod by its last log line.
  log.fatal(redact(messageOf(error)));
  process.exit(1);
}
