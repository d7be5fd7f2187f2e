import { parentPort, workerData } from 'node:worker_threads';
import { type Bundle, openBundle } from '../../shared/model/bundle/index.ts';
import { createExplainer } from '../../shared/model/explain/index.ts';
import type { PackedFrame } from '../../shared/table/packed-frame.ts';
import { frameScorer, type LineShape } from './frame-scorer.ts';

const { bundles, shape, explain } = workerData as { bundles: Bundle[]; shape?: LineShape; explain: boolean };

/** Buffers arrive from another thread as plain byte arrays. */
function revived({ manifestBytes, parts, ...bundle }: Bundle): Bundle {
  const buffers = [...parts].map(([id, bytes]) => [id, Buffer.from(bytes)] as const);
  return { ...bundle, manifestBytes: Buffer.from(manifestBytes), parts: new Map(buffers) };
}

const opened = bundles.map((bundle) => openBundle(revived(bundle)));
const explainers = explain ? bundles.map((bundle, at) => createExplainer(bundle, opened[at])) : undefined;
const score = frameScorer(
  opened.map(({ model }) => model),
  shape,
  explainers,
);

parentPort?.on('message', (frame: PackedFrame) => {
  const scored = score(frame);
  const arrays = [
    scored.lines,
    ...scored.labels,
    ...scored.scores.flatMap(({ prediction, probability }) => [prediction, probability]),
  ];
  parentPort?.postMessage(
    scored,
    arrays.flatMap((array) => (array ? [array.buffer as ArrayBuffer] : [])),
  );
});
