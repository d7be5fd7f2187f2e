import type { IncomingMessage } from 'node:http';
import { ForesailError } from '../../../shared/base/errors.ts';
import { bearerToken, type Logger } from '../../../shared/runtime/http/index.ts';
import type { Deployment } from '../deployment.ts';
import type { Keys } from '../keys.ts';
import type { Limits } from '../limits.ts';
import type { ScorerMetrics } from '../metrics.ts';

export interface ScorerContext {
  keys: Keys;
  limits: Limits;
  metrics: ScorerMetrics;
  log: Logger;
  /** Absent until the models have passed their probes. */
  deployment?: Deployment;
  draining: boolean;
}

// Made once: refusing has to stay cheap when there is most of it to do.
const NO_KEY = new ForesailError(
  'unauthorized',
  'unauthorized',
  'Send a key in the header "Authorization: Bearer KEY".',
);
const WRONG_KEY = new ForesailError('unauthorized', 'unauthorized', 'The key is not one that this service accepts.');
export const NOT_READY = new ForesailError(
  'unavailable',
  'not_ready',
  'The model is not loaded yet. Try again shortly.',
);
export const OVERLOADED = new ForesailError(
  'unavailable',
  'overloaded',
  'The scorer has more work than it can take. Try again shortly.',
);

/** The loaded models, for a caller who holds a key. */
export function admit(context: ScorerContext, request: IncomingMessage): Deployment {
  const key = bearerToken(request);
  if (!context.keys.accepts(key)) throw key === undefined ? NO_KEY : WRONG_KEY;
  if (!context.deployment) throw NOT_READY;
  return context.deployment;
}
