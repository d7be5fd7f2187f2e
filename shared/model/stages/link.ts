import { CHUNK_ROWS, type StageDefinition } from '../execution/stage.ts';
import { vectorOf } from '../execution/vector.ts';
import { denseView } from './dense.ts';
import { expectSize, misfit } from './misfit.ts';
import type { LinkStage } from './specs.ts';

/** Works in place on one row: `values` from `start` up to `end`. */
type RowFunction = (values: Float64Array, start: number, end: number) => void;

const sigmoid = (margin: number): number => 1 / (1 + Math.exp(-margin));

const normalize: RowFunction = (values, start, end) => {
  let sum = 0;
  for (let at = start; at < end; at++) sum += values[at];
  for (let at = start; at < end; at++) values[at] /= sum;
};

const FUNCTIONS: Record<LinkStage['function'], RowFunction> = {
  identity() {},
  logistic(values, start) {
    values[start + 1] = sigmoid(values[start]);
    values[start] = 1 - values[start + 1];
  },
  sigmoid(values, start, end) {
    for (let at = start; at < end; at++) values[at] = sigmoid(values[at]);
  },
  exp(values, start, end) {
    for (let at = start; at < end; at++) values[at] = Math.exp(values[at]);
  },
  softmax(values, start, end) {
    let largest = Number.NEGATIVE_INFINITY;
    for (let at = start; at < end; at++) largest = Math.max(largest, values[at]);
    for (let at = start; at < end; at++) values[at] = values[at] === largest ? 1 : Math.exp(values[at] - largest);
    normalize(values, start, end);
  },
  normalize,
};

export const link: StageDefinition<LinkStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    if (!Object.hasOwn(FUNCTIONS, spec.function)) throw misfit(spec, `"${spec.function}" is not a link function`);
    const input = scope.vector(spec.input);
    if (spec.function === 'logistic') expectSize(spec, input.size, 1);
    const { size } = input;
    const { scale = 1, divisor = 1 } = spec;
    const { values: margins, refresh } = denseView(input);
    const apply = FUNCTIONS[spec.function];
    const width = spec.function === 'logistic' ? 2 : size;
    const values = new Float64Array(CHUNK_ROWS * width);
    return {
      output: vectorOf([{ kind: 'dense', width, values }]),
      run(rows) {
        refresh(rows);
        for (let row = 0; row < rows; row++) {
          for (let at = 0; at < size; at++) values[row * width + at] = (margins[row * size + at] * scale) / divisor;
          apply(values, row * width, (row + 1) * width);
        }
      },
    };
  },
};
