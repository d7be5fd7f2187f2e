import type { IncomingMessage, ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { ForesailError } from '../../../../shared/base/errors.ts';
import { describeFailure, type Listener, listen } from '../../../../shared/runtime/http/index.ts';
import { forward, type Upstream } from '../forward.ts';
import type { Replica } from './replica.ts';

/** How long a request waits for a scorer that is starting, or starting again. */
const PATIENCE_MS = 20_000;
const EJECTION_MS = 500;

/** A service's lasting address. It hands each request to the least busy of whichever scorers are current. */
export class LoadBalancer {
  #listener?: Listener;
  /** Replicas that failed to answer, perhaps having died a moment ago. */
  readonly #ejectedUntil = new WeakMap<Replica, number>();
  #turn = 0;
  #closing = false;

  constructor(
    readonly port: number,
    private readonly current: () => Replica[],
  ) {}

  async listen(host: string): Promise<void> {
    this.#listener = await listen((req, res) => void this.#handle(req, res), { host, port: this.port });
  }

  /** Lets the requests under way finish. */
  async close(): Promise<void> {
    this.#closing = true;
    await this.#listener?.close();
  }

  async #handle(req: IncomingMessage, res: ServerResponse): Promise<void> {
    // A readiness check wants to know now.
    const deadline = Date.now() + (req.url === '/readyz' ? 0 : PATIENCE_MS);
    try {
      await forward(req, res, { path: req.url ?? '/', pick: () => this.#pick(deadline) });
    } catch (thrown) {
      const { status, headers, error } = describeFailure(thrown);
      res.writeHead(status, { ...headers, 'content-type': 'application/json' });
      res.end(JSON.stringify({ error }));
    }
  }

  async #pick(deadline: number): Promise<Upstream> {
    for (;;) {
      const usable = this.current().filter((replica) => (this.#ejectedUntil.get(replica) ?? 0) <= Date.now());
      const fewest = Math.min(...usable.map(({ requests }) => requests));
      const idlest = usable.filter(({ requests }) => requests === fewest);
      const replica = idlest[this.#turn++ % idlest.length];
      if (replica?.address) {
        const release = replica.borrow();
        const done = (failed: boolean): void => {
          if (failed) this.#ejectedUntil.set(replica, Date.now() + EJECTION_MS);
          release();
        };
        return { url: replica.address.url, done };
      }
      if (this.#closing || Date.now() >= deadline) {
        throw new ForesailError('unavailable', 'not_ready', 'No replica of this service is ready.');
      }
      await sleep(25);
    }
  }
}
