import type { Block } from '../../../../shared/model/execution/vector.ts';
import { asShares, emptyImportances, type Margins } from '../outputs.ts';
import type { LinearParams } from '../params.ts';
import type { TrainingSet } from '../types.ts';
import type { Penalty } from './minimize.ts';
import { type Convention, momentsOf } from './moments.ts';

/**
 * The coordinates that solvers work in: only the features that vary, each as (x − centre) / deviation. A solution
 * holds, for each output in turn, one coefficient per such feature and then an intercept.
 */
export interface Space {
  /** Of the whole feature vector. */
  width: number;
  totalWeight: number;
  /** Where each varying feature stands in the whole vector, ascending. */
  positions: Int32Array;
  /** The mean, or 0 in a model without an intercept. */
  centre: Float64Array;
  deviation: Float64Array;
  /** Numbers per output in a solution. */
  stride: number;
}

/** One output's coefficients for `Space.positions`, in the features' own units. */
export interface Coefficients {
  values: Float64Array;
  intercept: number;
}

export function spaceOf(data: TrainingSet, fitIntercept: boolean, convention: Convention): Space {
  const { totalWeight, mean, deviation } = momentsOf(data.features, data, convention);
  const positions = Int32Array.from(deviation.keys()).filter((position) => deviation[position] > 0);
  return {
    width: mean.length,
    totalWeight,
    positions,
    centre: Float64Array.from(positions, (position) => (fitIntercept ? mean[position] : 0)),
    deviation: Float64Array.from(positions, (position) => deviation[position]),
    stride: positions.length + 1,
  };
}

/** The elastic net of total strength `strength`. Intercepts go free. */
export function penaltyOf(space: Space, outputs: number, strength: number, params: LinearParams): Penalty {
  const l1 = new Float64Array(outputs * space.stride);
  const l2 = new Float64Array(outputs * space.stride);
  for (let output = 0; output < outputs; output++) {
    for (const [feature, deviation] of space.deviation.entries()) {
      const unit = params.standardization ? 1 : deviation;
      l1[output * space.stride + feature] = (strength * params.elasticNetParam) / unit;
      l2[output * space.stride + feature] = (strength * (1 - params.elasticNetParam)) / unit / unit;
    }
  }
  return strength * params.elasticNetParam > 0 ? { l1, l2 } : { l2 };
}

export function coefficientsOf({ centre, deviation, stride }: Space, x: Float64Array, output: number): Coefficients {
  const values = new Float64Array(stride - 1);
  let intercept = x[(output + 1) * stride - 1];
  for (let feature = 0; feature < values.length; feature++) {
    values[feature] = x[output * stride + feature] / deviation[feature];
    intercept -= values[feature] * centre[feature];
  }
  return { values, intercept };
}

export function linearMargins({ width, positions }: Space, outputs: readonly Coefficients[]): Margins {
  const weights = outputs.map(({ values, intercept }) => ({
    indices: Array.from(positions.filter((_, feature) => values[feature] !== 0)),
    values: Array.from(values.filter((value) => value !== 0)),
    intercept,
  }));
  return { type: 'linear', features: width, weights };
}

/** Shares of the standardized coefficients' size, taking a block's or several outputs' as one Euclidean length. */
export function linearImportances(blocks: readonly Block[], space: Space, x: Float64Array): number[][] {
  const squares = emptyImportances(blocks);
  let block = 0;
  let start = 0;
  for (const [feature, position] of space.positions.entries()) {
    while (position >= start + blocks[block].width) start += blocks[block++].width;
    const column = blocks[block].kind === 'dense' ? position - start : 0;
    for (let at = feature; at < x.length; at += space.stride) squares[block][column] += x[at] ** 2;
  }
  return asShares(squares.map((columns) => columns.map(Math.sqrt)));
}
