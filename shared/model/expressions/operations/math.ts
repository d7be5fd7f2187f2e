import { powerOfTen, roundAway } from '../exact.ts';
import { define, type Kernel, type Operation, put, putFlag } from '../operation.ts';

const unary = (name: string, kernel: Kernel<['double'], 'double'>) => define(name, ['double'], 'double', kernel);
const binary = (name: string, kernel: Kernel<['double', 'double'], 'double'>) =>
  define(name, ['double', 'double'], 'double', kernel);

function logarithmFault(value: number): string | undefined {
  if (value === 0) return 'the logarithm of zero is undefined';
  return value < 0 ? 'the logarithm of a negative number is undefined' : undefined;
}

const angleFault = (value: number) => (Math.abs(value) === Infinity ? 'the angle is infinite' : undefined);
const ratioFault = (value: number) => (Math.abs(value) > 1 ? 'the argument is outside -1 to 1' : undefined);

/** C's `pow` gives 1 in two cases where JavaScript's gives NaN. */
function power(base: number, exponent: number): number {
  if (base === 10 && Number.isInteger(exponent) && exponent >= 0) return powerOfTen(exponent);
  return base === 1 || (base === -1 && Math.abs(exponent) === Infinity) ? 1 : base ** exponent;
}

function roundTo(value: number, places: number): number {
  const factor = powerOfTen(Math.abs(places));
  const rounded = places < 0 ? roundAway(value / factor) * factor : roundAway(value * factor) / factor;
  if (Number.isFinite(rounded)) return rounded;
  return places < 0 ? 0 : value;
}

export const MATH: Operation[] = [
  unary('sqrt', (out, i, a) =>
    a[i] < 0 ? 'the square root of a negative number is undefined' : put(out, i, Math.sqrt(a[i])),
  ),
  unary('cbrt', (out, i, a) => put(out, i, Math.cbrt(a[i]))),
  unary('exp', (out, i, a) => put(out, i, Math.exp(a[i]))),
  unary('ln', (out, i, a) => logarithmFault(a[i]) ?? put(out, i, Math.log(a[i]))),
  unary('log2', (out, i, a) => logarithmFault(a[i]) ?? put(out, i, Math.log2(a[i]))),
  unary('log10', (out, i, a) => logarithmFault(a[i]) ?? put(out, i, Math.log10(a[i]))),
  binary('pow', (out, i, a, b) => put(out, i, power(a[i], b[i]))),
  unary('sin', (out, i, a) => angleFault(a[i]) ?? put(out, i, Math.sin(a[i]))),
  unary('cos', (out, i, a) => angleFault(a[i]) ?? put(out, i, Math.cos(a[i]))),
  unary('tan', (out, i, a) => angleFault(a[i]) ?? put(out, i, Math.tan(a[i]))),
  unary('asin', (out, i, a) => ratioFault(a[i]) ?? put(out, i, Math.asin(a[i]))),
  unary('acos', (out, i, a) => ratioFault(a[i]) ?? put(out, i, Math.acos(a[i]))),
  unary('atan', (out, i, a) => put(out, i, Math.atan(a[i]))),
  binary('atan2', (out, i, a, b) => put(out, i, Math.atan2(a[i], b[i]))),
  unary('sinh', (out, i, a) => put(out, i, Math.sinh(a[i]))),
  unary('cosh', (out, i, a) => put(out, i, Math.cosh(a[i]))),
  unary('tanh', (out, i, a) => put(out, i, Math.tanh(a[i]))),
  define('round', ['double', 'integer'], 'double', (out, i, a, b) => put(out, i, roundTo(a[i], b[i]))),
  define('round', ['float', 'integer'], 'float', (out, i, a, b) => put(out, i, Math.fround(roundTo(a[i], b[i])))),
  ...(['double', 'float'] as const).flatMap((type) => [
    define('floor', [type], type, (out, i, a) => put(out, i, Math.floor(a[i]))),
    define('ceil', [type], type, (out, i, a) => put(out, i, Math.ceil(a[i]))),
    define('trunc', [type], type, (out, i, a) => put(out, i, Math.trunc(a[i]))),
    define('is_nan', [type], 'boolean', (out, i, a) => putFlag(out, i, Number.isNaN(a[i]))),
    define('is_infinite', [type], 'boolean', (out, i, a) => putFlag(out, i, Math.abs(a[i]) === Infinity)),
    define('is_finite', [type], 'boolean', (out, i, a) => putFlag(out, i, Number.isFinite(a[i]))),
  ]),
];
