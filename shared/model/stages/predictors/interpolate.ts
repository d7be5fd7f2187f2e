import type { StageDefinition } from '../../execution/stage.ts';
import { checkFit } from '../misfit.ts';

/** The height at a number of the line through the points (x, y), whose x ascend. NaN gives NaN. */
export interface InterpolateStage {
  type: 'interpolate';
  input: string;
  output: string;
  x: number[];
  y: number[];
  /** Beyond the first and the last point, the line is level or the row fails. */
  outside: 'clip' | 'error';
}

function heightAt({ x, y }: InterpolateStage, value: number): number {
  let low = 0;
  let high = x.length - 1;
  if (value <= x[low]) return y[low];
  if (value >= x[high]) return y[high];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (x[middle] <= value) low = middle;
    else high = middle;
  }
  return ((y[high] - y[low]) / (x[high] - x[low])) * (value - x[low]) + y[low];
}

export const interpolateStage: StageDefinition<InterpolateStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const { x, y, outside } = spec;
    const ascends = x.every((value, at) => at === 0 || value >= x[at - 1]);
    checkFit(x.length > 0 && x.length === y.length && ascends, spec, 'needs points in ascending order');
    const { values } = scope.number(spec.input);
    const origin = scope.origin(spec.input);
    const [first, last] = [x[0], x[x.length - 1]];
    const output = scope.newNumber();
    return {
      output,
      run(rows) {
        for (let row = 0; row < rows; row++) {
          output.values[row] = heightAt(spec, values[row]);
          if (outside === 'clip' || !(values[row] < first || values[row] > last)) continue;
          scope.report.fail(row, origin, `${values[row]} is outside the model's range, ${first} to ${last}`);
        }
      },
    };
  },
};
