import { exactType } from '../exact.ts';
import { define, defineWithOption, type Operation, put, putInteger } from '../operation.ts';

const INTEGERS = ['integer', 'integer'] as const;
const DOUBLES = ['double', 'double'] as const;
const FLOATS = ['float', 'float'] as const;
const WORD = 2 ** 32;

/** JavaScript's bit operators see 32 bits, so each half of a number is combined on its own. */
function bitwise(name: string, combine: (a: number, b: number) => number): Operation {
  return define(name, INTEGERS, 'integer', (out, i, a, b) => {
    const high = combine(Math.floor(a[i] / WORD), Math.floor(b[i] / WORD));
    const low = (combine((a[i] >> 16) & 0xffff, (b[i] >> 16) & 0xffff) << 16) | combine(a[i] & 0xffff, b[i] & 0xffff);
    return putInteger(out, i, high * WORD + (low >>> 0));
  });
}

export const ARITHMETIC: Operation[] = [
  define('add', INTEGERS, 'integer', (out, i, a, b) => putInteger(out, i, a[i] + b[i])),
  define('subtract', INTEGERS, 'integer', (out, i, a, b) => putInteger(out, i, a[i] - b[i])),
  define('multiply', INTEGERS, 'integer', (out, i, a, b) => putInteger(out, i, a[i] * b[i])),
  define('negate', ['integer'], 'integer', (out, i, a) => put(out, i, 0 - a[i])),
  define('quotient', INTEGERS, 'integer', (out, i, a, b) =>
    b[i] === 0 ? null : putInteger(out, i, Math.trunc(a[i] / b[i])),
  ),
  define('quotient_floor', INTEGERS, 'integer', (out, i, a, b) =>
    b[i] === 0 ? null : putInteger(out, i, Math.floor(a[i] / b[i])),
  ),
  // Halves go away from zero. The remainder decides, because the quotient as a double may itself round to a half.
  define('quotient_rounded', INTEGERS, 'integer', (out, i, a, b) => {
    if (b[i] === 0) return null;
    const up = 2 * Math.abs(a[i] % b[i]) >= Math.abs(b[i]);
    return putInteger(out, i, Math.trunc(a[i] / b[i]) + (up ? Math.sign(a[i] * b[i]) : 0));
  }),
  define('remainder', INTEGERS, 'integer', (out, i, a, b) => (b[i] === 0 ? null : putInteger(out, i, a[i] % b[i]))),
  defineWithOption('fit', ['integer'], 'integer', (option) => {
    const { least, most, name } = exactType(option);
    const cause = `the value is out of range for ${name}`;
    return (out, i, a) => (a[i] < least || a[i] > most ? cause : put(out, i, a[i]));
  }),
  bitwise('bit_and', (a, b) => a & b),
  bitwise('bit_or', (a, b) => a | b),
  bitwise('bit_xor', (a, b) => a ^ b),

  define('add', DOUBLES, 'double', (out, i, a, b) => put(out, i, a[i] + b[i])),
  define('subtract', DOUBLES, 'double', (out, i, a, b) => put(out, i, a[i] - b[i])),
  define('multiply', DOUBLES, 'double', (out, i, a, b) => put(out, i, a[i] * b[i])),
  define('divide', DOUBLES, 'double', (out, i, a, b) => put(out, i, a[i] / b[i])),

  define('add', FLOATS, 'float', (out, i, a, b) => put(out, i, Math.fround(a[i] + b[i]))),
  define('subtract', FLOATS, 'float', (out, i, a, b) => put(out, i, Math.fround(a[i] - b[i]))),
  define('multiply', FLOATS, 'float', (out, i, a, b) => put(out, i, Math.fround(a[i] * b[i]))),
  define('divide', FLOATS, 'float', (out, i, a, b) => put(out, i, Math.fround(a[i] / b[i]))),

  ...(['double', 'float'] as const).flatMap((type) => [
    define('negate', [type], type, (out, i, a) => put(out, i, -a[i])),
    define('divisor', [type], type, (out, i, a) => (a[i] === 0 ? 'division by zero' : put(out, i, a[i]))),
    define('remainder', [type, type], type, (out, i, a, b) => put(out, i, a[i] % b[i])),
  ]),
  ...(['double', 'float', 'integer'] as const).flatMap((type) => [
    define('abs', [type], type, (out, i, a) => put(out, i, Math.abs(a[i]))),
    define('sign', [type], 'integer', (out, i, a) => put(out, i, a[i] > 0 ? 1 : a[i] < 0 ? -1 : 0)),
  ]),
];
