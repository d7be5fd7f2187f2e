import { Cursor } from '../cursor.ts';
import { Malformed } from '../values.ts';
import type { Output } from './output.ts';

const PROBABILITY_BITS = 11;
const END_MARKER = 2 ** 32 - 1;
/** States below this follow a literal, and the others a match. */
const LITERAL_STATES = 7;

const probabilities = (count: number): Uint16Array => new Uint16Array(count).fill(1 << (PROBABILITY_BITS - 1));

class RangeDecoder {
  private readonly input: Cursor;
  private range = 2 ** 32 - 1;
  private code: number;

  constructor(input: Cursor) {
    this.input = input;
    this.code = input.take(5).readUInt32BE(1);
  }

  private narrow(bound: number, rest: number): number {
    const bit = this.code < bound ? 0 : 1;
    this.range = bit ? rest : bound;
    this.code -= bit * bound;
    if (this.range < 2 ** 24) {
      this.range *= 256;
      this.code = (this.code * 256 + this.input.byte()) >>> 0;
    }
    return bit;
  }

  /** Decodes a bit by the probability at `at`, which then moves towards what was seen. */
  bit(model: Uint16Array, at: number): number {
    const bound = (this.range >>> PROBABILITY_BITS) * model[at];
    const bit = this.narrow(bound, this.range - bound);
    model[at] += bit ? -(model[at] >> 5) : ((1 << PROBABILITY_BITS) - model[at]) >> 5;
    return bit;
  }

  /** Bits that are as likely 0 as 1. */
  plain(count: number): number {
    let value = 0;
    for (let left = count; left > 0; left--) value = value * 2 + this.narrow(this.range >>> 1, this.range >>> 1);
    return value;
  }

  /** A number whose bits each depend on those before; the highest first, unless `reversed`. */
  tree(model: Uint16Array, start: number, bits: number, reversed = false): number {
    let node = 1;
    let backwards = 0;
    for (let at = 0; at < bits; at++) {
      node = node * 2 + this.bit(model, start + node);
      backwards |= (node & 1) << at;
    }
    return reversed ? backwards : node - (1 << bits);
  }
}

/** Gives a match's length, less two. */
function lengthDecoder(decoder: RangeDecoder): (phase: number) => number {
  const [choice, short, medium, long] = [2, 128, 128, 256].map(probabilities);
  return (phase) => {
    if (!decoder.bit(choice, 0)) return decoder.tree(short, phase * 8, 3);
    return decoder.bit(choice, 1) ? 16 + decoder.tree(long, 0, 8) : 8 + decoder.tree(medium, phase * 8, 3);
  };
}

/** Gives a match's distance, less one. */
function distanceDecoder(decoder: RangeDecoder): (length: number) => number {
  const [slots, near, aligned] = [256, 128, 16].map(probabilities);
  return (length) => {
    const slot = decoder.tree(slots, Math.min(length, 3) * 64, 6);
    if (slot < 4) return slot;
    const bits = (slot >> 1) - 1;
    const base = (2 + (slot & 1)) * 2 ** bits;
    if (slot < 14) return base + decoder.tree(near, base - slot, bits, true);
    return base + decoder.plain(bits - 4) * 16 + decoder.tree(aligned, 0, 4, true);
  };
}

/** After a match, the byte that would have continued it is context for as long as the two agree. */
function decodeLiteral(decoder: RangeDecoder, model: Uint16Array, start: number, expected?: number): number {
  let node = 1;
  let agrees = expected !== undefined;
  for (let at = 7; at >= 0; at--) {
    const guess = ((expected ?? 0) >> at) & 1;
    const bit = decoder.bit(model, start + (agrees ? (1 + guess) << 8 : 0) + node);
    agrees &&= bit === guess;
    node = node * 2 + bit;
  }
  return node & 0xff;
}

/** Decodes the `.lzma` format. npm's decoders either need native code or run on past the end of a cut file. */
export function decodeLzma(bytes: Buffer, output: Output): void {
  const input = new Cursor(bytes);
  const settings = input.byte();
  const [contextBits, positionBits, phaseBits] = [
    settings % 9,
    Math.floor(settings / 9) % 5,
    Math.floor(settings / 45),
  ];
  if (phaseBits > 4) throw new Malformed('its header is wrong');
  input.skip(4);
  // An unknown size is all ones, which is never reached.
  const size = input.unsigned(8);
  const decoder = new RangeDecoder(input);
  const literals = probabilities(0x300 << (contextBits + positionBits));
  const [isMatch, isLong, isRepeat, notLatest, notSecond, notThird] = [192, 192, 12, 12, 12, 12].map(probabilities);
  const [matchLength, repeatLength] = [lengthDecoder(decoder), lengthDecoder(decoder)];
  const matchDistance = distanceDecoder(decoder);
  const recent = [0, 0, 0, 0];

  for (let state = 0; output.length < size; ) {
    const phase = output.length & ((1 << phaseBits) - 1);
    const afterLiteral = state < LITERAL_STATES;
    if (!decoder.bit(isMatch, state * 16 + phase)) {
      const previous = output.length > 0 ? output.back(1) : 0;
      const context = ((output.length & ((1 << positionBits) - 1)) << contextBits) + (previous >> (8 - contextBits));
      const expected = afterLiteral ? undefined : output.back(recent[0] + 1);
      output.writeByte(decodeLiteral(decoder, literals, context * 0x300, expected));
      state = Math.max(0, state - (state < 10 ? 3 : 6));
    } else if (!decoder.bit(isRepeat, state)) {
      const length = matchLength(phase);
      recent.copyWithin(1, 0)[0] = matchDistance(length);
      if (recent[0] === END_MARKER) return;
      output.repeat(recent[0] + 1, length + 2);
      state = afterLiteral ? 7 : 10;
    } else {
      let age = decoder.bit(notLatest, state);
      if (age && decoder.bit(notSecond, state)) age = 2 + decoder.bit(notThird, state);
      const distance = recent[age];
      recent.copyWithin(1, 0, age)[0] = distance;
      const oneByte = age === 0 && !decoder.bit(isLong, state * 16 + phase);
      output.repeat(distance + 1, oneByte ? 1 : repeatLength(phase) + 2);
      state = afterLiteral ? (oneByte ? 9 : 8) : 11;
    }
  }
}
