import { setTimeout as sleep } from 'node:timers/promises';
import { ForesailError, messageOf } from '../../../shared/base/errors.ts';
import type { SparkSettings, Submission, Submitter } from './submission.ts';
import type { LivySettings } from './targets.ts';

const FINAL_STATES = new Set(['success', 'dead', 'killed', 'error']);
const REQUEST_TIMEOUT_MS = 60_000;
/** A gateway that restarts should not cost an hour of training. */
const FAILED_POLLS_ALLOWED = 30;
/** Livy keeps only its last lines, 200 by default, and numbers them afresh as it drops old ones. */
const LOG_LINES = 1000;

type Request = <Answer>(method: string, path: string, body?: object) => Promise<Answer>;

function requester({ url, user }: LivySettings, { livyPassword, mask }: SparkSettings): Request {
  const headers = {
    'content-type': 'application/json',
    // HDInsight turns on Livy's protection against forged requests.
    'x-requested-by': user ?? 'foresail',
    ...(livyPassword && { authorization: `Basic ${Buffer.from(`${user}:${livyPassword}`).toString('base64')}` }),
  };
  return async (method, path, body) => {
    let status: number;
    let text: string;
    try {
      const response = await fetch(url.replace(/\/+$/, '') + path, {
        method,
        headers,
        body: body && JSON.stringify(body),
        // A redirect would take the secrets in the body elsewhere.
        redirect: 'manual',
        signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS),
      });
      [status, text] = [response.status, await response.text()];
      if (response.ok) return JSON.parse(text);
    } catch (error) {
      const cause = error instanceof SyntaxError ? 'it is not JSON' : messageOf((error as Error).cause ?? error);
      throw new ForesailError(
        'unavailable',
        'livy_unavailable',
        `Livy at ${url} gave no usable answer: ${mask(cause)}`,
      );
    }
    const hint = status === 401 || status === 403 ? ' Check livy.user and the password.' : '';
    const message = `Livy answered ${method} ${path} with ${status}: ${mask(text).slice(0, 300)}${hint}`;
    if (status >= 500 || status === 429) throw new ForesailError('unavailable', 'livy_unavailable', message);
    throw new ForesailError(hint ? 'unauthorized' : 'invalid', 'livy_refused', message);
  };
}

/** The lines of `now` that `before` lacked. Livy's log is several parts, each of which grows and loses its start. */
export function newLines(before: readonly string[], now: readonly string[]): string[] {
  const shown = new Map<string, number>();
  for (const line of before) shown.set(line, (shown.get(line) ?? 0) + 1);
  return now.filter((line) => {
    const copies = shown.get(line) ?? 0;
    shown.set(line, copies - 1);
    return copies <= 0;
  });
}

async function follow(request: Request, batch: string, job: Submission, pollMs: number): Promise<string> {
  let shown: string[] = [];
  for (let failures = 0; ; ) {
    job.signal?.throwIfAborted();
    try {
      const { state } = await request<{ state: string }>('GET', `${batch}/state`);
      // Without `from`, Livy gives the last lines.
      const { log } = await request<{ log: string[] }>('GET', `${batch}/log?size=${LOG_LINES}`);
      for (const line of newLines(shown, log)) job.log(line);
      if (FINAL_STATES.has(state)) return state;
      [shown, failures] = [log, 0];
    } catch (error) {
      if ((error as ForesailError).kind !== 'unavailable' || ++failures > FAILED_POLLS_ALLOWED) throw error;
    }
    await sleep(pollMs, undefined, { signal: job.signal }).catch(() => {});
  }
}

/** Runs the driver as a Livy batch, and deletes the batch if it is given up for any reason. */
export function livySubmitter(livy: LivySettings, settings: SparkSettings, pollMs = 2000): Submitter {
  const request = requester(livy, settings);
  return async (job) => {
    job.signal?.throwIfAborted();
    const body = { name: job.name, file: job.main, pyFiles: job.modules, args: [job.argument], conf: settings.conf };
    const { id } = await request<{ id: number }>('POST', '/batches', body);
    job.log(`Started Livy batch ${id}`);
    try {
      return `Livy batch ${id} ended in the state "${await follow(request, `/batches/${id}`, job, pollMs)}"`;
    } catch (error) {
      await request('DELETE', `/batches/${id}`).catch((cause: unknown) =>
        job.log(`Livy batch ${id} could not be cancelled: ${messageOf(cause)}`),
      );
      throw error;
    }
  };
}
