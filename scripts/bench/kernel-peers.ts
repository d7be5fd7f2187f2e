// The peers of the kernel, each loaded with the same trees and ready to be timed a round at a time.
import { execFileSync, spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { packagePath } from '../../shared/base/paths.ts';
import { BATCH_ROWS } from './models.ts';
import { kept, pythonTool, QUIET_PEERS, ROUND_MS } from './tools.ts';

const ONNX_RUNTIME_NODE = 'onnxruntime-node@1.30.0';

/** All the rows in one call, or each in a call of its own. */
export type Kind = 'batch' | 'single';

/** Calls between readings of the clock. */
export const STRIDES: Record<Kind, number> = { batch: 1, single: BATCH_ROWS };

export interface Scorer {
  answers: Record<Kind, number[]>;
  /** Microseconds for each call, over one round. */
  round(kind: Kind): number | Promise<number>;
}

export async function startPythonPeers(...args: string[]): Promise<{ peers: Record<string, Scorer>; stop(): void }> {
  const child = spawn(pythonTool('bench'), [packagePath('scripts/bench/peers/score.py'), ...args], {
    env: { ...process.env, ...QUIET_PEERS },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  async function read<Result>(): Promise<Result> {
    const { value, done } = await lines.next();
    if (done) throw new Error('The Python peers ended early.');
    return JSON.parse(value);
  }
  const peers = Object.entries(await read<Record<string, Scorer['answers']>>()).map(([name, answers]) => {
    function round(kind: Kind): Promise<number> {
      child.stdin.write(`${JSON.stringify([name, kind])}\n`);
      return read();
    }
    return [name, { answers, round }];
  });
  return { peers: Object.fromEntries(peers), stop: () => child.stdin.end() };
}

interface OnnxRuntime {
  Tensor: new (type: string, data: Float32Array, shape: number[]) => unknown;
  InferenceSession: {
    create(path: string, options: object): Promise<{ run(feeds: object): Promise<{ y: { data: Float32Array } }> }>;
  };
}

export async function onnxForNode(folder: string): Promise<Scorer> {
  const home = await kept(ONNX_RUNTIME_NODE, (path) =>
    execFileSync('npm', ['install', '--prefix', path, '--ignore-scripts', ONNX_RUNTIME_NODE]),
  );
  Object.assign(process.env, QUIET_PEERS);
  const { InferenceSession, Tensor } = createRequire(`${home}/`)('onnxruntime-node') as OnnxRuntime;
  const session = await InferenceSession.create(join(folder, 'model.onnx'), {
    intraOpNumThreads: 1,
    interOpNumThreads: 1,
    graphOptimizationLevel: 'all',
  });
  const features = new Float32Array(Uint8Array.from(readFileSync(join(folder, 'features.f32'))).buffer);
  const width = features.length / BATCH_ROWS;
  const all = { x: new Tensor('float32', features, [BATCH_ROWS, width]) };
  const singles = Array.from({ length: BATCH_ROWS }, (_, row) => ({
    x: new Tensor('float32', features.slice(row * width, (row + 1) * width), [1, width]),
  }));
  const feeds: Record<Kind, object[]> = { batch: [all], single: singles };
  const answers: Scorer['answers'] = { batch: [...(await session.run(all)).y.data], single: [] };
  for (const single of singles) answers.single.push(...(await session.run(single)).y.data);
  return {
    answers,
    async round(kind) {
      const started = performance.now();
      let calls = 0;
      do for (let step = 0; step < STRIDES[kind]; step++) await session.run(feeds[kind][calls++ % feeds[kind].length]);
      while (performance.now() - started < ROUND_MS);
      return ((performance.now() - started) * 1000) / calls;
    },
  };
}
