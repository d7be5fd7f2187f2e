import { Replica } from './replica.ts';

const FIRST_RETRY_MS = 100;
const MAX_RETRY_MS = 30_000;
/** A scorer that lasted this long did not fail for the reason that the one before it did. */
const STABLE_MS = 30_000;

export interface ReplicaSetOptions {
  /** Equal for sets whose replicas would be alike. */
  identity: string;
  env: NodeJS.ProcessEnv;
  keysRoot: string;
  onChange(): void;
}

/** Keeps a number of identical scorers running, and starts another, with backoff, for each that ends. */
export class ReplicaSet {
  /** Why the last scorer ended, until one is ready again. */
  failure?: string;
  readonly #replicas = new Set<Replica>();
  #wanted = 0;
  #failures = 0;
  #retry?: NodeJS.Timeout;

  constructor(readonly options: ReplicaSetOptions) {}

  /** Processes, including those still starting or finishing their requests. */
  get size(): number {
    return this.#replicas.size;
  }

  get ready(): Replica[] {
    return [...this.#replicas].filter((replica) => replica.address && !replica.stopping);
  }

  scale(count: number): void {
    this.#wanted = count;
    const staying = [...this.#replicas].filter((replica) => !replica.stopping);
    for (const extra of staying.slice(count)) void extra.stop();
    if (this.#retry) return;
    for (let have = staying.length; have < count; have++) this.#start();
  }

  async stop(): Promise<void> {
    this.#wanted = 0;
    clearTimeout(this.#retry);
    await Promise.all([...this.#replicas].map((replica) => replica.stop()));
  }

  #start(): void {
    const { env, keysRoot, onChange } = this.options;
    const replica: Replica = new Replica({
      env,
      keysRoot,
      onReady: () => {
        this.failure = undefined;
        onChange();
      },
      onExit: (failure) => {
        this.#replicas.delete(replica);
        if (failure !== undefined) this.#replaceLater(replica, failure);
        onChange();
      },
    });
    this.#replicas.add(replica);
  }

  #replaceLater(failed: Replica, failure: string): void {
    this.failure = failure;
    if (Date.now() - failed.started > STABLE_MS) this.#failures = 0;
    clearTimeout(this.#retry);
    this.#retry = setTimeout(
      () => {
        this.#retry = undefined;
        this.scale(this.#wanted);
      },
      Math.min(FIRST_RETRY_MS * 2 ** this.#failures++, MAX_RETRY_MS),
    );
  }
}
