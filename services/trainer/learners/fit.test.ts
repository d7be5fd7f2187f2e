import { Ajv } from 'ajv';
import { describe, expect, it } from 'vitest';
import { dense, mixedSet, oneHot, scalar, times } from './data.support.ts';
import { estimateMemory, fit, MODEL_SCHEMAS, MODEL_TYPES, taskOf, withDefaults } from './index.ts';
import { largestDifference, predict } from './scoring.support.ts';

const isClassifier = (type) => taskOf(type) === 'classification';
const answers = (scores) => scores.probability ?? scores.prediction;

function setOf(type, features, labels, weights?) {
  const classes = isClassifier(type) ? 2 : undefined;
  return {
    rows: labels.length,
    features,
    labels: Float64Array.from(labels),
    classes,
    weights: weights && Float64Array.from(weights),
  };
}

// boosted/ has the tests of `boosted-trees`, which takes NaN, and for which only the ratios of weights count.
describe.each(MODEL_TYPES.filter((type) => type !== 'boosted-trees'))('%s', (type) => {
  const label = isClassifier(type) ? 'binary' : 'number';
  const data = mixedSet({ rows: 400, blocks: ['numbers', 'constant', 'colour', 'words'], label });
  const steady = { type, ...(type.startsWith('random') && { bootstrap: false }) };

  it('has defaults that pass its schema, which refuses other keys', () => {
    const validate = new Ajv().compile(MODEL_SCHEMAS[type]);
    expect(validate(withDefaults({ type }))).toBe(true);
    expect(validate({ type, learningRate: 1 })).toBe(false);
  });

  it('counts a row of weight 3 as three rows, and one of weight 0 as none', async () => {
    const weights = times(200, (row) => row % 4);
    const [x, category] = [times(200, (row) => (row * 7) % 23), times(200, (row) => (row * 5) % 3)];
    const labels = times(200, (row) => (weights[row] === 0 ? 1 : data.labels[row]));
    const repeat = (values) => values.flatMap((value, row) => times(weights[row], () => value));
    const weighted = setOf(type, [scalar(x), oneHot(2, category)], labels, weights);
    const repeated = setOf(type, [scalar(repeat(x)), oneHot(2, repeat(category))], repeat(labels));
    const [one, other] = [await fit(steady, weighted), await fit(steady, repeated)];
    expect(largestDifference(answers(predict(one, repeated)), answers(predict(other, repeated)))).toBeLessThan(1e-5);
  });

  it('gives importance to the feature that matters, and none to a constant', async () => {
    const signal = times(300, (row) => row % 10);
    const features = [scalar(times(300, () => 0.1)), dense(signal.map((value, row) => [row % 7, value]))];
    const { importances } = await fit(
      { type },
      setOf(
        type,
        features,
        signal.map((value) => Number(value > 4)),
      ),
    );
    expect(importances[0]).toEqual([0]);
    expect(importances[1][1]).toBeGreaterThan(0.9);
    expect(importances[1][0] + importances[1][1]).toBeCloseTo(1, 12);
  });

  it('predicts the average when no feature varies', async () => {
    const set = setOf(
      type,
      [
        scalar(times(400, () => 2)),
        oneHot(
          0,
          times(400, () => 0),
        ),
      ],
      times(400, (row) => Number(row % 4 === 0)),
    );
    const model = await fit(type.startsWith('gbt') ? { type, maxIter: 200 } : steady, set);
    expect(answers(predict(model, set)).at(-1)).toBeCloseTo(0.25, 5);
    expect(model.importances).toEqual([[0], [0]]);
  });

  it('copes with a feature whose offset dwarfs its spread', async () => {
    const x = times(400, (row) => data.features[0].values[4 * row]);
    const [near, far] = [0, 1e8].map((offset) => setOf(type, [scalar(x.map((value) => value + offset))], data.labels));
    const [one, other] = [predict(await fit({ type }, near), near), predict(await fit({ type }, far), far)];
    expect(largestDifference(answers(one), answers(other))).toBeLessThan(1e-5);
  });

  it('leaves its input as it was, reports progress, and names its columns as asked', async () => {
    const before = structuredClone(data);
    const steps = [];
    const model = await fit({ type }, data, { input: 'vector', prefix: 'my:', progress: (step) => steps.push(step) });
    expect(data).toEqual(before);
    expect(steps.length).toBeGreaterThan(0);
    expect(model.stages[0].input).toBe('vector');
    expect(model.stages.filter(({ output }) => !output.startsWith('my:'))).toEqual([]);
  });

  it.each([
    ['no rows', [], [], undefined, /no rows/],
    ['a NaN feature', [1, Number.NaN], [0, 1], undefined, /Feature fare holds NaN/],
    ['an infinite feature', [1, Infinity], [0, 1], undefined, /Feature fare holds Infinity/],
    ['a NaN label', [1, 2], [0, Number.NaN], undefined, /abel (is )?NaN/],
    ['a negative weight', [1, 2], [0, 1], [1, -1], /weight is -1/],
    ['weights that are all 0', [1, 2], [0, 1], [0, 0], /weight 0/],
  ])('refuses %s', async (_, x, labels, weights, message) => {
    const set = { ...setOf(type, [scalar(x)], labels, weights), names: ['fare'] };
    await expect(fit({ type }, set)).rejects.toThrow(message);
  });
});

describe('classifiers', () => {
  const [two, three] = ['binary', 'three'].map((label) => mixedSet({ rows: 300, blocks: ['numbers'], label }));

  it.each(MODEL_TYPES.filter(isClassifier))('%s refuses one class, and obeys thresholds', async (type) => {
    await expect(fit({ type }, setOf(type, [scalar([1, 2, 3])], [0, 0, 1], [1, 1, 0]))).rejects.toThrow(/same label/);
    const { prediction, probability } = predict(await fit({ type, thresholds: [0.2, 0.8] }, two), two);
    expect([...prediction]).toEqual(times(two.rows, (row) => Number(probability[2 * row + 1] > 0.8)));
    expect(new Set(prediction).size).toBe(2);
  });

  it.each([0, 0.3, 1])('logistic regression predicts the second class above a threshold of %f', async (threshold) => {
    const { prediction, probability } = predict(await fit({ type: 'logistic-regression', threshold }, two), two);
    expect([...prediction]).toEqual(times(two.rows, (row) => Number(probability[2 * row + 1] > threshold)));
  });

  it.each(['logistic-regression', 'random-forest-classifier'])('%s allows a class without rows', async (type) => {
    const four = { ...three, classes: 4 };
    const { probability } = predict(await fit({ type }, four), four);
    expect(Math.max(...probability.filter((_, at) => at % 4 === 3))).toBeLessThan(0.001);
  });

  it.each([
    [{ type: 'gbt-classifier' }, /two classes and the label has 3/],
    [{ type: 'logistic-regression', family: 'binomial' }, /two classes and the label has 3/],
    [{ type: 'logistic-regression', threshold: 0.2 }, /use model.thresholds/],
    [{ type: 'logistic-regression', threshold: 0.2, thresholds: [1, 1, 1] }, /not both/],
    [{ type: 'random-forest-classifier', thresholds: [1, 1] }, /2 numbers for 3 classes/],
    [{ type: 'random-forest-classifier', thresholds: [0, 0, 1] }, /At most one/],
  ])('refuse %j for three classes', async (model, message) => {
    await expect(fit(model, three)).rejects.toThrow(message);
  });
});

describe('estimateMemory', () => {
  const shape = (rows) => ({ rows, features: [{ kind: 'dense', width: 20 }], classes: 2 });

  it("grows in step with a forest's rows and threads", () => {
    const bytes = (rows, threads) => estimateMemory({ type: 'random-forest-classifier' }, shape(rows), threads);
    expect(bytes(1e8, 2) / bytes(1e7, 2)).toBeGreaterThan(9);
    expect(bytes(1e8, 2) / bytes(1e7, 2)).toBeLessThanOrEqual(10);
    expect(bytes(1e7, 4) - bytes(1e7, 2)).toBeGreaterThan(2 * 1e7 * (20 + 24));
  });

  it('covers the matrix of the normal equations', () => {
    const wide = { rows: 1e6, features: [{ kind: 'one-hot', width: 4000 }] };
    expect(estimateMemory({ type: 'linear-regression' }, wide, 1)).toBeGreaterThan(8 * 4000 ** 2);
    expect(estimateMemory({ type: 'linear-regression', solver: 'l-bfgs' }, wide, 1)).toBeLessThan(1e7);
  });
});
