import { readFileSync } from 'node:fs';
import { builtPath } from '../../../../shared/base/paths.ts';
import { ADDRESSABLE_BYTES, tooLarge } from './binning.ts';
import { type Accumulator, FIELDS_PER_PASS } from './kernel-source.ts';

const PAGE_BYTES = 65536;
const CACHE_LINE = 64;

type Routine = (...values: number[]) => number;

/** The routines of kernel-source.ts, which take byte addresses in `buffer`. `accumulate[n]` adds to n + 1 features. */
export interface Kernel<Region extends string> extends Record<Accumulator, Routine[]> {
  buffer: ArrayBuffer;
  address: Record<Region, number>;
  partition: Routine;
  touch: Routine;
  subtract: Routine;
}

let compiled: WebAssembly.Module | undefined;

/** Makes a memory with a region of each size, in bytes. A vector may be read just past a region's end. */
export function createKernel<Region extends string>(sizes: Record<Region, number>): Kernel<Region> {
  const address = { ...sizes };
  let bytes = 0;
  for (const region of Object.keys(sizes) as Region[]) {
    address[region] = bytes;
    bytes += (Math.ceil(sizes[region] / CACHE_LINE) + 1) * CACHE_LINE;
  }
  if (bytes > ADDRESSABLE_BYTES) throw tooLarge(bytes);
  const pages = Math.ceil(bytes / PAGE_BYTES);
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  compiled ??= new WebAssembly.Module(readFileSync(builtPath('services/trainer/learners/trees/kernel.wasm')));
  const routines = new WebAssembly.Instance(compiled, { host: { memory } }).exports as Record<string, Routine>;
  const family = (name: Accumulator): Routine[] =>
    Array.from({ length: FIELDS_PER_PASS }, (_, index) => routines[name + (index + 1)]);
  return {
    buffer: memory.buffer,
    address,
    accumulate: family('accumulate'),
    accumulateClasses: family('accumulateClasses'),
    accumulateMerged: family('accumulateMerged'),
    partition: routines.partition,
    touch: routines.touch,
    subtract: routines.subtract,
  };
}
