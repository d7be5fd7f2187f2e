import type { InvalidHandling, StageDefinition } from '../../execution/stage.ts';
import { checkFit } from '../misfit.ts';
import { reject, VALUE_REQUIRED } from '../reject.ts';

/**
 * The number of `cuts` at or below a value. One outside `least` to `most` fails the row. NaN is invalid, and under
 * `keep` takes a bucket after the last; null stays null, except that `skip` skips it.
 */
export interface BucketizerStage {
  type: 'bucketizer';
  input: string;
  output: string;
  cuts: number[];
  least?: number;
  most?: number;
  invalid: InvalidHandling;
}

function bucketOf(cuts: readonly number[], value: number): number {
  let low = 0;
  let high = cuts.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    // Java's binary search orders −0 below 0.
    if (cuts[middle] < value || Object.is(cuts[middle], value)) low = middle + 1;
    else high = middle;
  }
  return low;
}

export const bucketizerStage: StageDefinition<BucketizerStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const { cuts, least = -Infinity, most = Infinity, invalid } = spec;
    const ascending = cuts.every((cut, at) => at === 0 || cut > cuts[at - 1]);
    checkFit(ascending, spec, 'has splits that do not ascend');
    const { values, nulls } = scope.number(spec.input);
    const origin = scope.origin(spec.input);
    const output = scope.newNumber();
    output.categories = cuts.length + (invalid === 'keep' ? 2 : 1);
    return {
      output,
      run(rows) {
        for (let row = 0; row < rows; row++) {
          const value = values[row];
          output.nulls[row] = nulls[row];
          if (nulls[row]) {
            output.values[row] = Number.NaN;
            if (invalid === 'skip') scope.report.skip(row, origin, VALUE_REQUIRED);
          } else if (Number.isNaN(value)) {
            output.values[row] = invalid === 'keep' ? cuts.length + 1 : 0;
            reject(scope.report, invalid, row, origin, 'NaN falls in no bucket');
          } else {
            output.values[row] = bucketOf(cuts, value);
            if (value < least || value > most) {
              scope.report.fail(row, origin, `${value} is outside the model's buckets, ${least} to ${most}`);
            }
          }
        }
      },
    };
  },
};
