import { setFlagsFromString } from 'node:v8';

/** For a process that only scores: keeps its resident memory level under steady traffic. */
export function steadyHeap(): void {
  // V8 would let old garbage, and the request bodies it pins, grow to four times the live heap before collecting it.
  setFlagsFromString('--heap-growing-percent=50');
  // It would also shrink and regrow the space for new objects in the thread for large requests, which starts later.
  setFlagsFromString('--min-semi-space-size=16');
}

/** The memory that can be handed over with a body: its own, unless it shares a pool with others. */
export function transferable({ buffer, length }: Buffer): ArrayBuffer[] {
  return buffer.byteLength === length ? [buffer as ArrayBuffer] : [];
}

/**
 * Frees a body that has been answered. One that waited in a queue has outlived V8's quick collections, and its bytes
 * would stay until a full one. Moving them to a new buffer that nobody holds lets the next quick one take them.
 */
export function release(body: Buffer): void {
  const transfer = transferable(body);
  if (transfer.length > 0 && body.length > 0) structuredClone(transfer, { transfer });
}
