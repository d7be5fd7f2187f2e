import type { StageDefinition } from '../../execution/stage.ts';
import { checkFit } from '../misfit.ts';
import { compilePoints, type Points, type StoredPoints } from './points.ts';
import { rowStage } from './row-stage.ts';

/** `poly` is (γ x·p + coef0) to the `degree`, `sigmoid` is tanh(γ x·p + coef0), and `rbf` is exp(−γ |x − p|²). */
export interface Kernel {
  function: 'poly' | 'rbf' | 'sigmoid';
  gamma: number;
  coef0: number;
  degree: number;
}

/** An intercept plus weighted kernel values. Each run of weights is for the points from `start` on. */
export interface KernelMargin {
  runs: { start: number; weights: number[] }[];
  intercept: number;
}

/** A vector of margins over the kernel of the input with each stored point, as a support vector machine has. */
export interface KernelMachineStage {
  type: 'kernel-machine';
  input: string;
  output: string;
  kernel: Kernel;
  points: StoredPoints;
  margins: KernelMargin[];
}

const KERNELS: Record<Kernel['function'], (kernel: Kernel, points: Points, point: number) => number> = {
  poly: ({ gamma, coef0, degree }, points, point) => (gamma * points.dot(point) + coef0) ** degree,
  rbf: ({ gamma }, points, point) => Math.exp(-gamma * points.gaps(point, 2)),
  sigmoid: ({ gamma, coef0 }, points, point) => Math.tanh(gamma * points.dot(point) + coef0),
};

export const kernelMachineStage: StageDefinition<KernelMachineStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const input = scope.vector(spec.input);
    const { kernel } = spec;
    const { count } = spec.points;
    checkFit(Object.hasOwn(KERNELS, kernel.function), spec, 'has an unknown kernel');
    const points = compilePoints(spec, input.size);
    const similarity = KERNELS[kernel.function];
    const values = new Float64Array(count);
    const margins = spec.margins.map(({ runs, intercept }) => ({
      intercept,
      runs: runs.map(({ start, weights }) => {
        checkFit(start >= 0 && start + weights.length <= count, spec, 'weighs points that it does not hold');
        return { terms: values.subarray(start), weights: Float64Array.from(weights) };
      }),
    }));
    return rowStage(input, margins.length, (row, result) => {
      points.load(row);
      for (let point = 0; point < count; point++) values[point] = similarity(kernel, points, point);
      for (let margin = 0; margin < margins.length; margin++) {
        let sum = 0;
        for (const { terms, weights } of margins[margin].runs) {
          for (let at = 0; at < weights.length; at++) sum += weights[at] * terms[at];
        }
        result[margin] = sum + margins[margin].intercept;
      }
    });
  },
};
