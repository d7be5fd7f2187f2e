import { Worker } from 'node:worker_threads';
import { ForesailError, messageOf } from '../../../shared/base/errors.ts';
import { builtPath } from '../../../shared/base/paths.ts';
import type { Logger } from '../../../shared/runtime/http/index.ts';
import {
  type Engine,
  type EngineSetup,
  failureReply,
  type Reply,
  type ScoringTask,
  type ShadowOutcome,
} from '../engine.ts';
import { transferable } from '../heap.ts';
import type { LogLines } from '../prediction-log/lines.ts';
import type { TallyCounts } from '../tally.ts';
import { Backlog } from './backlog.ts';
import type { Lane, LaneObserver } from './lane.ts';

export interface BulkRequest {
  task: ScoringTask;
  withShadow: boolean;
}

/** The worker sends a reply, then the lines for the log, then the shadow's outcome, where those were asked for. */
export interface BulkResponse {
  reply?: Reply;
  ms?: number;
  lines?: LogLines;
  shadow?: ShadowOutcome;
  tallies: TallyCounts[];
}

interface Waiting {
  task: ScoringTask;
  size: number;
  done: (reply: Reply) => void;
}

/** Callers of large batches expect to wait longer than callers of single rows. */
const PATIENCE = 4;

/** Bodies waiting here may add up to this many of the largest allowed. */
const MAX_WAITING_BODIES = 4;

const CLOSE_LIMIT_MS = 2000;

/** Text seldom inflates further than this, and deflate does not say how far it will. */
const USUAL_INFLATION = 20;

/** The bytes of work in a body. A gzip stream ends with its inflated size. */
function weightOf({ body, compression }: ScoringTask, maxBodyBytes: number): number {
  if (compression === undefined) return body.length;
  const stated =
    compression === 'gzip' && body.length >= 4 ? body.readUInt32LE(body.length - 4) : body.length * USUAL_INFLATION;
  return Math.min(Math.max(stated, body.length), maxBodyBytes);
}

/** Scores large and compressed requests on a thread of their own, started on first use, so they never hold up small ones. */
export class BulkLane implements Lane {
  private readonly queue: Waiting[] = [];
  private readonly backlog = new Backlog();
  private waitingBytes = 0;
  private running: (Waiting & { withShadow: boolean }) | undefined;
  private worker: Worker | undefined;

  constructor(
    private readonly setup: EngineSetup,
    private readonly engine: Engine,
    private readonly observer: LaneObserver,
    private readonly log: Logger,
    private readonly thread: 'bulk' | 'explain' = 'bulk',
  ) {}

  get overloaded(): boolean {
    const { maxQueueMs, maxBodyBytes } = this.setup.limits;
    return this.backlog.expectedMs > PATIENCE * maxQueueMs || this.waitingBytes > MAX_WAITING_BODIES * maxBodyBytes;
  }

  submit(task: ScoringTask, done: (reply: Reply) => void): void {
    const size = weightOf(task, this.setup.limits.maxBodyBytes);
    this.backlog.add(size);
    this.waitingBytes += size;
    this.queue.push({ task, size, done });
    this.sendNext(true);
  }

  /** The thread ends itself, once it has handed over the lines of every request that it answered. */
  async close(): Promise<void> {
    const worker = this.worker?.removeAllListeners('exit');
    this.worker = undefined;
    if (!worker) return;
    worker.postMessage(undefined);
    const limit = setTimeout(() => void worker.terminate(), CLOSE_LIMIT_MS);
    await new Promise((resolve) => worker.once('exit', resolve));
    clearTimeout(limit);
  }

  /** A request gets its shadow only if it found the lane idle. */
  private sendNext(wasIdle: boolean): void {
    const next = this.running ? undefined : this.queue.shift();
    if (!next) return;
    this.running = { ...next, withShadow: wasIdle };
    this.worker ??= this.startWorker();
    this.worker.postMessage(
      { task: next.task, withShadow: wasIdle } satisfies BulkRequest,
      transferable(next.task.body),
    );
  }

  private finish(reply: Reply, ms = 0): void {
    const { running } = this;
    if (!running) return;
    this.running = undefined;
    this.backlog.finish(running.size, ms);
    this.waitingBytes -= running.size;
    running.done(reply);
    if (this.thread === 'bulk' && this.engine.shadow && reply.status === 200 && !running.withShadow)
      this.observer.shadow(undefined);
    this.sendNext(false);
  }

  private startWorker(): Worker {
    const worker = new Worker(builtPath(`services/scorer/lanes/${this.thread}.worker.js`), { workerData: this.setup });
    worker.on('message', ({ reply, ms, lines, shadow, tallies }: BulkResponse) => {
      for (const [at, counts] of tallies.entries()) this.engine.models[at].tally.absorb(counts);
      if (reply) this.finish(reply, ms);
      else if (lines) this.observer.lines(lines);
      else this.observer.shadow(shadow);
    });
    worker.on('error', (error) => this.log.error({ cause: messageOf(error) }, 'the thread for large requests failed'));
    worker.on('exit', () => {
      this.worker = undefined;
      const error = new ForesailError(
        'unavailable',
        'overloaded',
        'The scorer could not finish this request. Send fewer rows at a time.',
      );
      this.finish(failureReply(this.running?.task.protocol ?? 'native', error));
    });
    return worker;
  }
}
