import { Worker } from 'node:worker_threads';
import { builtPath } from '../../shared/base/paths.ts';
import type { Bundle } from '../../shared/model/bundle/types.ts';
import { buffersOf, type PackedFrame } from '../../shared/table/packed-frame.ts';
import type { LineShape, ScoredFrame } from './frame-scorer.ts';

/** One being scored, and one waiting so that the thread never does. */
const FRAMES_PER_WORKER = 2;

class ScoringThread {
  private readonly worker: Worker;
  private readonly waiting: { resolve(scored: ScoredFrame): void; reject(error: unknown): void }[] = [];
  private failure?: unknown;

  constructor(bundles: readonly Bundle[], shape: LineShape | undefined, explain: boolean) {
    this.worker = new Worker(builtPath('services/batch/score.worker.js'), { workerData: { bundles, shape, explain } });
    this.worker.on('message', (scored: ScoredFrame) => this.waiting.shift()?.resolve(scored));
    this.worker.on('error', (error) => {
      this.failure = error;
      for (const { reject } of this.waiting.splice(0)) reject(error);
    });
  }

  score(frame: PackedFrame): Promise<ScoredFrame> {
    if (this.failure) return Promise.reject(this.failure);
    this.worker.postMessage(frame, buffersOf(frame));
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  stop(): Promise<number> {
    return this.worker.terminate();
  }
}

/** Scores frames on several threads and gives them back in order. It reads ahead only a few frames for each thread. */
export async function* scoreOnThreads(
  frames: AsyncIterable<PackedFrame>,
  count: number,
  bundles: readonly Bundle[],
  shape?: LineShape,
  explain = false,
): AsyncGenerator<ScoredFrame> {
  const threads = Array.from({ length: count }, () => new ScoringThread(bundles, shape, explain));
  const underWay: Promise<ScoredFrame>[] = [];
  try {
    let sent = 0;
    for await (const frame of frames) {
      const scored = threads[sent++ % count].score(frame);
      // A failure is thrown when its turn comes.
      scored.catch(() => {});
      if (underWay.push(scored) > count * FRAMES_PER_WORKER) yield await (underWay.shift() as Promise<ScoredFrame>);
    }
    for (const scored of underWay) yield await scored;
  } finally {
    await Promise.all(threads.map((thread) => thread.stop()));
  }
}
