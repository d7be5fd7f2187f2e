import { checkMemory, HEAP_BYTES } from '../../memory.ts';

/** Reads a value at an offset. */
export type Reader<T> = readonly [size: number, read: (data: Buffer, at: number) => T];

export const BYTE: Reader<number> = [1, (data, at) => data.readUInt8(at)];
export const INT: Reader<number> = [4, (data, at) => data.readInt32LE(at)];
export const FLOAT: Reader<number> = [4, (data, at) => data.readFloatLE(at)];
export const DOUBLE: Reader<number> = [8, (data, at) => data.readDoubleLE(at)];

/** Offsets may point at one vector many times over, so reading is limited to this many times the buffer's size. */
const MAX_REREADING = 4;

interface Source {
  place: string;
  data: Buffer;
  bytesLeft: number;
}

/** A table of a FlatBuffer, whose fields go by their order in the schema. A bad offset throws a RangeError. */
export class Table {
  private readonly source: Source;
  private readonly start: number;

  static root(place: string, data: Buffer): Table {
    return new Table({ place, data, bytesLeft: MAX_REREADING * data.length }, 0);
  }

  private constructor(source: Source, pointer: number) {
    this.source = source;
    this.start = pointer + source.data.readUInt32LE(pointer);
  }

  scalar<T>(field: number, [, read]: Reader<T>, fallback: T): T {
    const at = this.offsetOf(field);
    return at === undefined ? fallback : read(this.source.data, at);
  }

  table(field: number): Table {
    const at = this.offsetOf(field);
    if (at === undefined) throw new RangeError('a table is missing');
    return new Table(this.source, at);
  }

  bytes(field: number): Buffer {
    const { first, count } = this.extent(field, 1);
    return this.source.data.subarray(first, first + count);
  }

  text(field: number): string {
    return this.bytes(field).toString();
  }

  vector<T>(field: number, [size, read]: Reader<T>): T[] {
    const { first, count } = this.extent(field, size);
    checkMemory(this.source.place, count * HEAP_BYTES.perValue);
    return Array.from({ length: count }, (_, index) => read(this.source.data, first + index * size));
  }

  tables(field: number): Table[] {
    return this.vector(field, [4, (_, at) => new Table(this.source, at)]);
  }

  private offsetOf(field: number): number | undefined {
    const { data } = this.source;
    const layout = this.start - data.readInt32LE(this.start);
    const entry = 4 + 2 * field;
    const offset = entry < data.readUInt16LE(layout) ? data.readUInt16LE(layout + entry) : 0;
    return offset === 0 ? undefined : this.start + offset;
  }

  private extent(field: number, size: number): { first: number; count: number } {
    const { source } = this;
    const pointer = this.offsetOf(field);
    if (pointer === undefined) return { first: 0, count: 0 };
    const first = pointer + source.data.readUInt32LE(pointer) + 4;
    const count = source.data.readUInt32LE(first - 4);
    source.bytesLeft -= count * size;
    if (first + count * size > source.data.length || source.bytesLeft < 0) throw new RangeError('a list is too long');
    return { first, count };
  }
}
