import { Malformed } from './values.ts';

/** Reads through a buffer, never past its end. Integers are little-endian. */
export class Cursor {
  readonly bytes: Buffer;
  position = 0;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
  }

  get left(): number {
    return this.bytes.length - this.position;
  }

  /** Passes over `length` bytes, and gives the position of the first. */
  skip(length: number): number {
    if (!(length >= 0 && length <= this.left)) throw new Malformed('it ends too soon');
    this.position += length;
    return this.position - length;
  }

  byte(): number {
    return this.bytes[this.skip(1)];
  }

  unsigned(size: 1 | 2 | 4 | 8): number {
    return size === 8 ? this.unsigned(4) + this.unsigned(4) * 2 ** 32 : this.bytes.readUIntLE(this.skip(size), size);
  }

  /** A view, not a copy. */
  take(length: number): Buffer {
    return this.bytes.subarray(this.skip(length), this.position);
  }

  /** The bytes up to the next line feed, which is passed over. */
  line(): Buffer {
    const line = this.take(this.bytes.indexOf(0x0a, this.position) - this.position);
    this.position++;
    return line;
  }
}
