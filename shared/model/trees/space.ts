import { invalid } from '../../base/errors.ts';
import { CACHE_LINE } from './layout.ts';

/** Addresses from `start` up to `end`. */
export interface Span {
  start: number;
  end: number;
}

const PAGE_BYTES = 65_536;

/** Addresses are kept in signed 32-bit words. */
const MAX_BYTES = 2 ** 31;

export const roundUp = (value: number, multiple: number): number => Math.ceil(value / multiple) * multiple;

/** Hands out the addresses of a memory that is made only once its size is known. */
export class Space {
  private readonly writers: ((memory: DataView) => void)[] = [];

  constructor(public end: number) {}

  /** The address of `bytes` that start on a cache line. */
  take(bytes: number): number {
    const start = roundUp(this.end, CACHE_LINE);
    this.end = start + bytes;
    return start;
  }

  /** Takes room for some numbers, and puts them there once the memory is made. */
  put(numbers: Int32Array | Float64Array): Span {
    const start = this.take(numbers.byteLength);
    this.later(({ buffer }) => new Uint8Array(buffer).set(new Uint8Array(numbers.buffer), start));
    return { start, end: start + numbers.byteLength };
  }

  later(write: (memory: DataView) => void): void {
    this.writers.push(write);
  }

  allocate(): WebAssembly.Memory {
    if (this.end >= MAX_BYTES) throw invalid('model_too_large', 'The trees need more than 2 GiB of memory.');
    const memory = new WebAssembly.Memory({ initial: Math.ceil(this.end / PAGE_BYTES) });
    const view = new DataView(memory.buffer);
    for (const write of this.writers) write(view);
    return memory;
  }
}
