const FIRST_RETRY_MS = 250;
const MAX_RETRY_MS = 30_000;

/** Runs `work` for names as they are added: never twice at once for one name, and again with backoff if it throws. */
export class WorkQueue {
  readonly #waiting = new Set<string>();
  readonly #running = new Map<string, Promise<void>>();
  readonly #retries = new Map<string, { failures: number; timer: NodeJS.Timeout }>();
  readonly #work: (name: string) => Promise<void>;
  readonly #concurrency: number;
  #closed = false;

  constructor(work: (name: string) => Promise<void>, concurrency: number) {
    this.#work = work;
    this.#concurrency = concurrency;
  }

  add(name: string): void {
    if (this.#closed) return;
    this.#waiting.add(name);
    this.#fill();
  }

  /** Drops what waits, and resolves when what runs has ended. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#waiting.clear();
    await Promise.all(this.#running.values());
    for (const { timer } of this.#retries.values()) clearTimeout(timer);
  }

  #fill(): void {
    for (const name of this.#waiting) {
      if (this.#running.size >= this.#concurrency) return;
      if (this.#running.has(name)) continue;
      this.#waiting.delete(name);
      const run = Promise.resolve().then(() => this.#attempt(name));
      this.#running.set(name, run);
    }
  }

  async #attempt(name: string): Promise<void> {
    const { failures = 0, timer } = this.#retries.get(name) ?? {};
    clearTimeout(timer);
    this.#retries.delete(name);
    try {
      await this.#work(name);
    } catch {
      const delay = Math.min(FIRST_RETRY_MS * 2 ** failures, MAX_RETRY_MS);
      this.#retries.set(name, { failures: failures + 1, timer: setTimeout(() => this.add(name), delay) });
    }
    this.#running.delete(name);
    this.#fill();
  }
}
