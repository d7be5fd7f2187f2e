import { getHeapStatistics } from 'node:v8';
import { tooLarge } from './problems.ts';

/** Roughly the least heap that each takes once read, so that what is refused would not have fitted. */
export const HEAP_BYTES = { perFileByte: 3, perValue: 24, perRow: 200 };

const HEAP_LIMIT = getHeapStatistics().heap_size_limit;

const mebibytes = (bytes: number): number => Math.ceil(bytes / 2 ** 20);

/** Running out of heap ends the process with no error to catch, so a model that cannot fit is refused beforehand. */
export function checkMemory(place: string, bytes: number): void {
  if (bytes <= HEAP_LIMIT) return;
  throw tooLarge(
    `Reading ${place} would take over ${mebibytes(bytes)} MiB, and this process may use ${mebibytes(HEAP_LIMIT)}. If that is right, allow more with NODE_OPTIONS=--max-old-space-size=MIB.`,
  );
}
