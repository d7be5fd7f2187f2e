import { Malformed } from '../values.ts';

/** Thrown once more has been unpacked than was allowed. */
export class OutputFull extends Error {}

/** Unpacked bytes, in a buffer that grows up to a limit. */
export class Output {
  private buffer = Buffer.allocUnsafe(0);
  private readonly limit: number;
  length = 0;

  constructor(limit: number) {
    this.limit = limit;
  }

  /** Makes room for `count` more bytes, or for as many as the limit allows. */
  private reserve(count: number): void {
    const needed = Math.min(this.limit, this.length + count);
    if (needed <= this.buffer.length) return;
    const grown = Buffer.allocUnsafe(Math.min(this.limit, Math.max(needed, 2 * this.buffer.length, 2 ** 16)));
    this.buffer.copy(grown, 0, 0, this.length);
    this.buffer = grown;
  }

  writeByte(byte: number): void {
    if (this.length === this.buffer.length) this.reserve(1);
    if (this.length === this.limit) throw new OutputFull();
    this.buffer[this.length++] = byte;
  }

  write(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    const fitting = bytes.subarray(0, this.limit - this.length);
    this.buffer.set(fitting, this.length);
    this.length += fitting.length;
    if (fitting.length < bytes.length) throw new OutputFull();
  }

  /** The byte that was written `distance` bytes ago. */
  back(distance: number): number {
    if (distance < 1 || distance > this.length) throw new Malformed('it copies from before its own start');
    return this.buffer[this.length - distance];
  }

  /** Writes `count` bytes again from `distance` back, which may be less than `count`. */
  repeat(distance: number, count: number): void {
    for (let left = count; left > 0; left--) this.writeByte(this.back(distance));
  }

  bytes(): Buffer {
    return this.buffer.subarray(0, this.length);
  }
}
