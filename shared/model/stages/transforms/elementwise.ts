import type { StageDefinition } from '../../execution/stage.ts';
import { checkFit } from '../misfit.ts';
import { mapEach } from './map-blocks.ts';

/** Halves go to the even neighbour. */
function rint(x: number): number {
  const rounded = Math.round(x);
  return rounded - x === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

/** NumPy's functions, under its names. */
export const NUMPY_FUNCTIONS = {
  absolute: Math.abs,
  arcsinh: Math.asinh,
  arctan: Math.atan,
  cbrt: Math.cbrt,
  ceil: Math.ceil,
  cos: Math.cos,
  exp: Math.exp,
  exp2: (x: number): number => 2 ** x,
  expm1: Math.expm1,
  fabs: Math.abs,
  float32: Math.fround,
  floor: Math.floor,
  isnan: (x: number): number => Number(Number.isNaN(x)),
  log: Math.log,
  log10: Math.log10,
  log1p: Math.log1p,
  log2: Math.log2,
  nan_to_num: (x: number): number => Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, x || 0)),
  negative: (x: number): number => -x,
  rint,
  sign: Math.sign,
  sin: Math.sin,
  sinh: Math.sinh,
  sqrt: Math.sqrt,
  square: (x: number): number => x * x,
  tanh: Math.tanh,
  trunc: Math.trunc,
};

const FUNCTIONS = {
  ...NUMPY_FUNCTIONS,
  identity: (x: number): number => x,
  /** TF-IDF's damping of a count. */
  sublinear: (x: number): number => (x === 0 ? 0 : Math.log(x) + 1),
};

/** A function of each element of a vector, with the result held within `least` and `most`. NaN is not held. */
export interface ElementwiseStage {
  type: 'elementwise';
  input: string;
  output: string;
  function: keyof typeof FUNCTIONS;
  least?: number;
  most?: number;
}

export const elementwiseStage: StageDefinition<ElementwiseStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    checkFit(Object.hasOwn(FUNCTIONS, spec.function), spec, 'has an unknown function');
    const { least = -Infinity, most = Infinity } = spec;
    const compute = FUNCTIONS[spec.function];
    return mapEach(scope.vector(spec.input), (_, value) => Math.min(most, Math.max(least, compute(value))));
  },
};
