import { CHUNK_ROWS, type StageDefinition } from '../../execution/stage.ts';
import { forEachEntry, readRow, vectorOf } from '../../execution/vector.ts';
import { checkFit } from '../misfit.ts';

/** Passes a vector on, failing rows with an element outside the domain. */
export interface DomainStage {
  type: 'domain';
  input: string;
  output: string;
  domain: 'non-negative' | 'binary';
}

export const domainStage: StageDefinition<DomainStage> = {
  reads: (spec) => [spec.input],
  compile({ input, domain }, scope) {
    const output = scope.vector(input);
    const origin = scope.origin(input);
    const wanted = domain === 'binary' ? '0 or 1' : '0 or more';
    let row = 0;
    function check(position: number, value: number): void {
      if (domain === 'binary' ? value === 0 || value === 1 : value >= 0) return;
      scope.report.fail(row, origin, `feature ${position} is ${value}, and this model needs ${wanted}`);
    }
    return {
      output,
      run(rows) {
        for (row = 0; row < rows; row++) forEachEntry(output.blocks, row, check);
      },
    };
  },
};

/** For each class, the log of its prior times independent normal densities, less a constant. */
export interface GaussianStage {
  type: 'gaussian';
  input: string;
  output: string;
  classes: { logPrior: number; mean: number[]; variance: number[] }[];
}

export const gaussianStage: StageDefinition<GaussianStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const input = scope.vector(spec.input);
    const { classes } = spec;
    const fits = classes.every(({ mean, variance }) => mean.length === input.size && variance.length === input.size);
    checkFit(fits, spec, `was not made for ${input.size} features`);
    const logVariances = classes.map(({ variance }) => variance.reduce((sum, value) => sum + Math.log(value), 0));
    const features = new Float64Array(input.size);
    const values = new Float64Array(CHUNK_ROWS * classes.length);
    return {
      output: vectorOf([{ kind: 'dense', width: classes.length, values }]),
      run(rows) {
        for (let row = 0; row < rows; row++) {
          readRow(input, row, features);
          for (let index = 0; index < classes.length; index++) {
            const { logPrior, mean, variance } = classes[index];
            let distance = 0;
            for (let at = 0; at < features.length; at++) {
              const gap = features[at] - mean[at];
              distance += (gap * gap) / variance[at];
            }
            values[row * classes.length + index] = logPrior - (distance + logVariances[index]) / 2;
          }
        }
      },
    };
  },
};
