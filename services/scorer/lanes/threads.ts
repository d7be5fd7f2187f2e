import type { EngineSetup } from '../engine.ts';

/** Buffers arrive from another thread as plain byte arrays. */
export const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

export function revivedSetup(setup: EngineSetup): EngineSetup {
  for (const { bundle } of setup.sources) {
    for (const [id, bytes] of bundle.parts) bundle.parts.set(id, asBuffer(bytes));
  }
  return setup;
}
