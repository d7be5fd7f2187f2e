import { type Logger, pino } from 'pino';
import { quoteValue } from '../../base/errors.ts';

export type { Logger };

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'];

/** JSON lines on standard error, at the level FORESAIL_LOG_LEVEL names. A misspelt level never stops a server. */
export function createLogger(service: string, level = process.env.FORESAIL_LOG_LEVEL || 'info'): Logger {
  const known = LEVELS.find((name) => name === level.trim().toLowerCase());
  const log = pino(
    {
      level: known ?? 'info',
      base: { service },
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    process.stderr,
  );
  if (!known) log.warn(`FORESAIL_LOG_LEVEL is ${quoteValue(level)}, not one of ${LEVELS.join(', ')}; using info.`);
  return log;
}
