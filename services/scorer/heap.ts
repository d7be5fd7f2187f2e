import { setFlagsFromString } from 'node:v8';

/**
 * Under steady traffic a scorer's old garbage, and the request bodies it pins, would pile up for many minutes: V8 lets
 * the heap grow to four times its live size before a full collection. For a process that only scores, half again is enough.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=50');
}

/**
 * Frees a body that has been answered. One that waited in a queue has outlived V8's quick collections, and its bytes
 * would stay until a full one. Moving them to a new buffer that nobody holds lets the next quick one take them.
 */
export function release({ buffer, length }: Buffer): void {
  if (buffer.byteLength === length && length > 0) structuredClone(buffer, { transfer: [buffer as ArrayBuffer] });
}
