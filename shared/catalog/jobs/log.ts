// A job's log is a run of numbered pieces, each written once. Writers race for the next number, so the shards of a job
// make one log with no gaps, and what a reader has seen never changes.
import { setTimeout as sleep } from 'node:timers/promises';
import { printable } from '../../base/printable.ts';
import { redact } from '../../base/redact.ts';
import { isConflict, listAll } from '../../store/index.ts';
import type { JobStore } from './job-store.ts';
import { logKey, logPrefix } from './layout.ts';
import { isFinished } from './types.ts';

const FLUSH_MS = 1000;
const FOLLOW_MS = 500;
const MAX_LINE_LENGTH = 8192;
/** Lines held while storage is down; later ones are dropped. */
const MAX_PENDING = 10_000;
const MAX_READS_AT_ONCE = 16;

export class JobLog {
  readonly #pending: string[] = [];
  #next = 0;
  /** How many pending lines were sent as piece `#next` with no word of whether they were stored. */
  #inDoubt = 0;
  #timer?: NodeJS.Timeout;
  #flushed = Promise.resolve();

  constructor(
    private readonly jobStore: JobStore,
    private readonly id: string,
    private readonly echo?: (line: string) => void,
  ) {}

  write(line: string): void {
    const safe = printable(redact(line, this.jobStore.env)).slice(0, MAX_LINE_LENGTH);
    this.echo?.(safe);
    if (this.#pending.length < MAX_PENDING) this.#pending.push(`${safe}\n`);
    this.#timer ??= setTimeout(() => this.flush(), FLUSH_MS);
  }

  /** Never throws: lines that cannot be stored wait for the next flush, and are not worth failing a job for. */
  flush(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#flushed = this.#flushed.then(() => this.#store()).catch(() => {});
    return this.#flushed;
  }

  async #store(): Promise<void> {
    const { store } = this.jobStore;
    while (this.#pending.length > 0) {
      const key = logKey(this.id, this.#next);
      const repeated = this.#inDoubt > 0;
      this.#inDoubt ||= this.#pending.length;
      const text = this.#pending.slice(0, this.#inDoubt).join('');
      const stored = await store.put(key, text, { ifAbsent: true }).catch(async (error) => {
        if (!isConflict(error)) throw error;
        return repeated && (await store.get(key))?.data.toString() === text;
      });
      if (stored) this.#pending.splice(0, this.#inDoubt);
      this.#inDoubt = 0;
      this.#next++;
      if (stored) continue;
      let pieces = 0;
      for await (const _ of listAll(store, logPrefix(this.id))) pieces++;
      this.#next = Math.max(pieces, this.#next);
    }
  }
}

/** A job's log from byte `offset`. With `follow` it goes on until the job has ended, or throws when `signal` aborts. */
export async function* readLog(
  jobStore: JobStore,
  id: string,
  { offset = 0, follow = false, signal }: { offset?: number; follow?: boolean; signal?: AbortSignal },
): AsyncGenerator<Buffer> {
  let [next, skip] = [0, offset];
  for (;;) {
    // Looked at first, since a job's last lines are stored before its ending is.
    const last = !follow || isFinished(await jobStore.get(id));
    for (let width = 1, more = true; more; width = Math.min(2 * width, MAX_READS_AT_ONCE)) {
      const keys = Array.from({ length: width }, (_, at) => logKey(id, next + at));
      for (const piece of await Promise.all(keys.map((key) => jobStore.store.get(key)))) {
        more = piece !== undefined;
        if (!piece) break;
        next++;
        if (piece.data.length > skip) yield piece.data.subarray(skip);
        skip = Math.max(0, skip - piece.data.length);
      }
    }
    if (last) return;
    await sleep(FOLLOW_MS, undefined, { signal });
  }
}
