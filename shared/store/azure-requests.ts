import { setTimeout as sleep } from 'node:timers/promises';
import { ForesailError, messageOf } from '../base/errors.ts';
import { redact } from '../base/redact.ts';

const MAX_ATTEMPTS = 5;
const FIRST_PAUSE_MS = 100;
/** A transfer is given extra time as if the link were this slow: 256 kB/s. */
const SLOWEST_BYTES_PER_MS = 256;

export interface Attempt {
  abortSignal: AbortSignal;
  /** Whether an earlier attempt may have been carried out without our hearing of it. */
  repeated: boolean;
  /** Restarts the wait, with time to move this many bytes. */
  expect(bytes: number): void;
}

interface AzureError {
  statusCode?: number;
  code?: string;
  name?: string;
  details?: { errorCode?: string };
}

export function statusOf(error: unknown): number | undefined {
  return (error as AzureError).statusCode;
}

/** Answers to HEAD have no body, so their code comes from a header. */
export function codeOf(error: unknown): string | undefined {
  return (error as AzureError).details?.errorCode ?? (error as AzureError).code;
}

function isTransient(error: unknown): boolean {
  const status = statusOf(error) ?? 0;
  // A reply cut short has a status of 200.
  return status < 300 || status === 408 || status === 429 || status >= 500;
}

function explain(location: string, error: unknown, timedOut: boolean): ForesailError {
  const status = statusOf(error) ?? 0;
  const answered = `it answered ${status} ${codeOf(error) ?? ''}`.trim();
  if (status === 401 || status === 403) {
    const message = `Storage at ${location} refused our credentials: ${answered}. Check the key, the SAS token's permissions and expiry, or the identity's role.`;
    return new ForesailError('unavailable', 'storage_denied', message);
  }
  if (status === 404 && !codeOf(error)) {
    const message = `Storage at ${location} is unavailable: the answer was a 404 without Azure's error code. Check the endpoint, and any proxy on the way.`;
    return new ForesailError('unavailable', 'storage_unavailable', message);
  }
  const cause = timedOut ? 'it did not answer in time' : status >= 300 ? answered : redact(messageOf(error));
  // The SDK's error holds the signed request, so it is never attached as a cause.
  return new ForesailError('unavailable', 'storage_unavailable', `Storage at ${location} is unavailable: ${cause}.`);
}

/** Makes one request, again while it fails in a passing way, and gives up after about `timeoutMs`. */
export async function withRetries<T>(
  location: string,
  timeoutMs: number,
  request: (attempt: Attempt) => Promise<T>,
): Promise<T> {
  const started = performance.now();
  for (let attempt = 1; ; attempt++) {
    const abort = new AbortController();
    let timer: NodeJS.Timeout | undefined;
    const expect = (bytes: number) => {
      clearTimeout(timer);
      timer = setTimeout(() => abort.abort(), timeoutMs / 2 + bytes / SLOWEST_BYTES_PER_MS);
    };
    expect(0);
    try {
      return await request({ abortSignal: abort.signal, repeated: attempt > 1, expect });
    } catch (error) {
      if (error instanceof ForesailError) throw error;
      // One retry is always made: the time may have gone to this process being busy.
      const spent = attempt === MAX_ATTEMPTS || (attempt > 1 && performance.now() - started >= timeoutMs);
      if (spent || !isTransient(error)) throw explain(location, error, abort.signal.aborted);
    } finally {
      clearTimeout(timer);
    }
    await sleep(FIRST_PAUSE_MS * 2 ** (attempt - 1) * (0.5 + Math.random() / 2));
  }
}
