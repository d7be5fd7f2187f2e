import { forEachEntry, readRow, vectorOf } from '../../../shared/model/execution/vector.ts';
import { numberColumn } from '../../../shared/model/frame/types.ts';
import { compileModel } from '../../../shared/model/pipeline/model.ts';
import { compileTransform } from '../../../shared/model/pipeline/transform.ts';
import { sparse, times } from './data.support.ts';
import type { FittedModel } from './types.ts';

/** Scores through the real pipeline, after the trip through JSON that a bundle makes. */
function score(model: FittedModel, stages, frame, classes?: number) {
  const inputs = [...frame.columns].map(([name, { type, size }]) => ({ name, type, size }));
  const { prediction, probability } = model;
  const output = classes
    ? { task: 'classification', classes: times(classes, Number), prediction, probability }
    : { task: 'regression', prediction };
  const scores = compileModel({
    inputs,
    stages: JSON.parse(JSON.stringify([...stages, ...model.stages])),
    output,
  }).score(frame);
  if (scores.problems.length > 0) throw new Error(scores.problems[0].message);
  return scores;
}

/** Scores blocks of features. Sparse ones are given in full, so they should be narrow. */
export function predict(model: FittedModel, { rows, features, classes }) {
  const columns = new Map();
  const stages = [];
  for (const [index, block] of features.entries()) {
    const name = `block${index}`;
    const { width } = block;
    if (block.kind === 'one-hot') {
      columns.set(name, { ...numberColumn('double', rows), values: block.values });
      stages.push({ type: 'encoder', input: name, output: name, categories: width + 1, width, invalid: 'error' });
    } else {
      const values = new Float64Array(rows * width);
      for (let row = 0; row < rows; row++) readRow(vectorOf([block]), row, values, row * width);
      columns.set(name, { type: 'vector', size: width, values, nulls: new Uint8Array(rows) });
    }
  }
  stages.push({ type: 'assembler', inputs: [...columns.keys()], output: 'features', invalid: 'error' });
  return score(model, stages, { rows, columns }, classes);
}

const TEXT_WIDTH = 262144;
const TEXT_STAGES = [
  { type: 'tokenizer', input: 'text', output: 'tokens', invalid: 'error' },
  { type: 'hashing', input: 'tokens', output: 'features', size: TEXT_WIDTH, binary: false, hash: 'murmur3' },
];

function textFrame(texts: string[]) {
  return { rows: texts.length, columns: new Map([['text', { type: 'string', values: texts }]]) };
}

export function hashedText(texts: string[]) {
  const transform = compileTransform([{ name: 'text', type: 'string' }], TEXT_STAGES);
  const { blocks } = transform.scope.vector('features');
  const entries = times(texts.length, () => []);
  transform.run(textFrame(texts), (start, rows) => {
    for (let row = 0; row < rows; row++) forEachEntry(blocks, row, (...entry) => entries[start + row].push(entry));
  });
  return sparse(TEXT_WIDTH, entries);
}

export function predictText(model: FittedModel, texts: string[], classes?: number) {
  return score(model, TEXT_STAGES, textFrame(texts), classes);
}

/** Of the prediction, or for a classifier of its probabilities (the Brier score). */
export function squaredError({ prediction, probability }, { rows, labels, classes }) {
  let sum = 0;
  for (let row = 0; row < rows; row++) {
    if (!classes) sum += (prediction[row] - labels[row]) ** 2;
    for (let at = 0; at < (classes ?? 0); at++)
      sum += (probability[row * classes + at] - Number(labels[row] === at)) ** 2;
  }
  return sum / rows;
}

/** A row of coefficients, then the intercept, for each output of a linear model. */
export function coefficientRows({ stages: [stage] }: FittedModel) {
  return stage.weights.map(({ indices, values, intercept }) => {
    const row = [...new Array(stage.features).fill(0), intercept];
    for (const [at, index] of indices.entries()) row[index] = values[at];
    return row;
  });
}

/** Infinite when the lists differ in length, and NaN when either holds one. */
export function largestDifference(actual: ArrayLike<number>, expected: ArrayLike<number>) {
  if (actual.length !== expected.length || actual.length === 0) return Infinity;
  return Array.from(actual).reduce((most, value, at) => Math.max(most, Math.abs(value - expected[at])), 0);
}
