import { MAX_NESTING } from '../limits.ts';
import { checkMemory, HEAP_BYTES } from '../memory.ts';
import { damaged } from '../problems.ts';

/** Bytes and reader of each number type, by marker. All are big-endian. */
const NUMBERS = new Map<string, [size: number, read: (data: Buffer, at: number) => number]>([
  ['i', [1, (data, at) => data.readInt8(at)]],
  ['U', [1, (data, at) => data.readUInt8(at)]],
  ['I', [2, (data, at) => data.readInt16BE(at)]],
  ['u', [2, (data, at) => data.readUInt16BE(at)]],
  ['l', [4, (data, at) => data.readInt32BE(at)]],
  ['m', [4, (data, at) => data.readUInt32BE(at)]],
  ['L', [8, (data, at) => Number(data.readBigInt64BE(at))]],
  ['M', [8, (data, at) => Number(data.readBigUInt64BE(at))]],
  ['d', [4, (data, at) => data.readFloatBE(at)]],
  ['D', [8, (data, at) => data.readDoubleBE(at)]],
]);

const CONSTANTS = new Map([
  ['Z', null],
  ['T', true],
  ['F', false],
]);

/** Decodes Universal Binary JSON. Every value must take at least a byte, so no count can ask for more than the file holds. */
export function parseUbjson(place: string, data: Buffer): unknown {
  let at = 0;

  function advance(bytes: number): number {
    if (bytes > data.length - at) throw damaged(place, 'it ends too early');
    at += bytes;
    return at - bytes;
  }

  const marker = (): string => String.fromCharCode(data[advance(1)]);

  function takes(expected: string): boolean {
    const found = data[at] === expected.charCodeAt(0);
    if (found) at++;
    return found;
  }

  function length(): number {
    const [size, read] = NUMBERS.get(marker()) ?? [];
    const count = size && read ? read(data, advance(size)) : -1;
    if (!Number.isInteger(count) || count < 0) throw damaged(place, `byte ${at - 1} should end a length`);
    if (count > data.length - at) throw damaged(place, 'it ends too early');
    return count;
  }

  /** A container's length. A byte of the file can be a whole value, so its size alone does not bound the memory. */
  function counted(): number {
    const count = length();
    checkMemory(place, count * HEAP_BYTES.perValue);
    return count;
  }

  function text(): string {
    const start = advance(length());
    return data.toString('utf8', start, at);
  }

  function container(close: string, add: (readValue: () => unknown) => void, depth: number): void {
    if (depth > MAX_NESTING) throw damaged(place, `it is nested more than ${MAX_NESTING} deep`);
    const type = takes('$') ? marker() : undefined;
    if (type !== undefined && CONSTANTS.has(type)) throw damaged(place, `byte ${at - 1} is no type for a list`);
    const readValue = (): unknown => value(type ?? marker(), depth + 1);
    if (takes('#')) for (let left = counted(); left > 0; left--) add(readValue);
    else while (!takes(close)) add(readValue);
  }

  function value(type: string, depth: number): unknown {
    const number = NUMBERS.get(type);
    if (number) return number[1](data, advance(number[0]));
    if (CONSTANTS.has(type)) return CONSTANTS.get(type);
    if (type === 'S') return text();
    if (type === 'C') return marker();
    const items: unknown[] = [];
    if (type === '[') container(']', (readValue) => items.push(readValue()), depth);
    else if (type === '{') container('}', (readValue) => items.push([text(), readValue()]), depth);
    else throw damaged(place, `byte ${at - 1} is not a UBJSON type`);
    return type === '[' ? items : Object.fromEntries(items as [string, unknown][]);
  }

  const result = value(marker(), 0);
  if (at < data.length) throw damaged(place, 'it goes on after the model');
  return result;
}
