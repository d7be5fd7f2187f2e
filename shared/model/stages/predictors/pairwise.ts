import type { StageDefinition } from '../../execution/stage.ts';
import { vectorOf } from '../../execution/vector.ts';
import { checkFit, expectSize } from '../misfit.ts';
import { rowStage } from './row-stage.ts';

/** Its input has an element for each pair of classes, in the order (0, 1), (0, 2), …, (1, 2), … */
interface OverPairs {
  input: string;
  output: string;
  classes: number;
}

function pairCount(spec: OverPairs & { type: string }): number {
  checkFit(Number.isInteger(spec.classes) && spec.classes >= 2, spec, 'needs two classes or more');
  return (spec.classes * (spec.classes - 1)) / 2;
}

/**
 * Counts each class's wins, where the input is 1 if the pair's second class won and otherwise 0. `margins`, which are
 * positive for the second class, move each count by less than a third so as to break ties.
 */
export interface PairVotesStage extends OverPairs {
  type: 'pair-votes';
  margins?: string;
}

export const pairVotesStage: StageDefinition<PairVotesStage> = {
  reads: ({ input, margins }) => (margins === undefined ? [input] : [input, margins]),
  compile(spec, scope) {
    const { classes } = spec;
    const pairs = pairCount(spec);
    const parts = pairVotesStage.reads(spec).map((name) => scope.vector(name));
    for (const { size } of parts) expectSize(spec, size, pairs);
    const sums = new Float64Array(classes);
    return rowStage(vectorOf(parts.flatMap(({ blocks }) => blocks)), classes, (row, votes) => {
      sums.fill(0);
      for (let first = 0, pair = 0; first < classes; first++) {
        for (let second = first + 1; second < classes; second++, pair++) {
          votes[row[pair] ? second : first]++;
          if (row.length === pairs) continue;
          sums[first] -= row[pairs + pair];
          sums[second] += row[pairs + pair];
        }
      }
      for (let at = 0; at < classes; at++) votes[at] += sums[at] / (3 * (Math.abs(sums[at]) + 1));
    });
  },
};

/**
 * Class probabilities from the probability that each pair's first class beats its second, by the second method of Wu,
 * Lin and Weng (2004). It stops where LIBSVM does, which is well short of the exact solution.
 */
export interface PairCouplingStage extends OverPairs {
  type: 'pair-coupling';
}

/** Minimises pᵀQp over probability vectors p, one element at a time. `slopes` is scratch space for Qp. */
function minimize(quadratic: readonly Float64Array[], p: Float64Array, slopes: Float64Array): void {
  const classes = p.length;
  p.fill(1 / classes);
  for (let round = 0; round < Math.max(100, classes); round++) {
    let value = 0;
    for (let at = 0; at < classes; at++) {
      slopes[at] = 0;
      for (let other = 0; other < classes; other++) slopes[at] += quadratic[at][other] * p[other];
      value += p[at] * slopes[at];
    }
    if (!slopes.some((slope) => Math.abs(slope - value) >= 0.005 / classes)) return;
    for (let at = 0; at < classes; at++) {
      const line = quadratic[at];
      const step = (value - slopes[at]) / line[at];
      p[at] += step;
      value = (value + step * (step * line[at] + 2 * slopes[at])) / (1 + step) / (1 + step);
      for (let other = 0; other < classes; other++) {
        slopes[other] = (slopes[other] + step * line[other]) / (1 + step);
        p[other] /= 1 + step;
      }
    }
  }
}

export const pairCouplingStage: StageDefinition<PairCouplingStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const input = scope.vector(spec.input);
    const { classes } = spec;
    expectSize(spec, input.size, pairCount(spec));
    const quadratic = Array.from({ length: classes }, () => new Float64Array(classes));
    const slopes = new Float64Array(classes);
    return rowStage(input, classes, (row, probabilities) => {
      for (let at = 0; at < classes; at++) quadratic[at][at] = 0;
      for (let first = 0, pair = 0; first < classes; first++) {
        for (let second = first + 1; second < classes; second++, pair++) {
          const wins = row[pair];
          const loses = 1 - wins;
          quadratic[first][first] += loses * loses;
          quadratic[second][second] += wins * wins;
          quadratic[first][second] = quadratic[second][first] = -wins * loses;
        }
      }
      if (row.some(Number.isNaN)) probabilities.fill(Number.NaN);
      else minimize(quadratic, probabilities, slopes);
    });
  },
};
