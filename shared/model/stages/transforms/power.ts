import type { StageDefinition } from '../../execution/stage.ts';
import { checkFit } from '../misfit.ts';
import { mapEach } from './map-blocks.ts';

/** The Box-Cox or Yeo-Johnson transform of each element, or its inverse. Box-Cox of a number not above 0 is NaN. */
export interface PowerStage {
  type: 'power';
  input: string;
  output: string;
  /**
   * `yeo-johnson-direct` raises to the power and subtracts 1, where the others go through expm1. Near an exponent of 0
   * that loses digits, which a model that was fitted so has learnt.
   */
  method: 'box-cox' | 'yeo-johnson' | 'yeo-johnson-direct';
  exponents: number[];
  inverse?: boolean;
}

type Transform = (x: number, exponent: number) => number;

const isZero = (exponent: number): boolean => Math.abs(exponent) < Number.EPSILON;

/** Yeo-Johnson treats a negative number as its size, with the exponent taken from 2. */
const mirrored =
  (positive: Transform): Transform =>
  (x, exponent) =>
    x >= 0 ? positive(x, exponent) : -positive(-x, 2 - exponent);

const fromLog: Transform = (log, exponent) => (isZero(exponent) ? log : Math.expm1(exponent * log) / exponent);

const FORWARD: Record<PowerStage['method'], Transform> = {
  'box-cox': (x, exponent) => (x > 0 ? fromLog(Math.log(x), exponent) : Number.NaN),
  'yeo-johnson': mirrored((x, exponent) => fromLog(Math.log1p(x), exponent)),
  'yeo-johnson-direct': mirrored((x, exponent) =>
    isZero(exponent) ? Math.log1p(x) : ((x + 1) ** exponent - 1) / exponent,
  ),
};

const inverseBoxCox: Transform = (y, exponent) =>
  isZero(exponent) ? Math.exp(y) : (y * exponent + 1) ** (1 / exponent);
const inverseYeoJohnson = mirrored((y, exponent) => inverseBoxCox(y, exponent) - 1);

export const powerStage: StageDefinition<PowerStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const { method, exponents, inverse } = spec;
    const input = scope.vector(spec.input);
    checkFit(Object.hasOwn(FORWARD, method), spec, 'has an unknown method');
    checkFit(exponents.length === input.size, spec, `was not made for ${input.size} features`);
    const backward = method === 'box-cox' ? inverseBoxCox : inverseYeoJohnson;
    const transform = inverse ? backward : FORWARD[method];
    return mapEach(input, (at, value) => transform(value, exponents[at]));
  },
};
