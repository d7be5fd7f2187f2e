import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../../shared/base/random.ts';
import { readRow, vectorOf } from '../../../../shared/model/execution/vector.ts';
import { dense, mixedSet, oneHot, scalar, sparse, times } from '../data.support.ts';
import { fit } from '../index.ts';
import { shapeOf } from '../memory.ts';
import { withDefaults } from '../schemas.ts';
import { hashedText, largestDifference, predict, predictText, squaredError } from '../scoring.support.ts';
import { holdBack } from './boosting.ts';
import { usefulThreads } from './threads.ts';

const ONE_TREE = { type: 'random-forest-regressor', numTrees: 1, bootstrap: false };
const treesOf = (model) => model.stages[0].ensemble.trees;
const setOf = (features, labels, classes?) => ({
  rows: labels.length,
  features,
  labels: Float64Array.from(labels),
  classes,
});

describe('threads', () => {
  it.each([
    ['three', { type: 'random-forest-classifier', numTrees: 60, maxDepth: 8 }],
    ['number', { type: 'random-forest-regressor', numTrees: 60, maxDepth: 8, minInstancesPerNode: 3 }],
    ['binary', { type: 'gbt-classifier', maxIter: 80, maxDepth: 6, subsamplingRate: 0.7, featureSubsetStrategy: 0.5 }],
    [
      'number',
      { type: 'gbt-regressor', maxIter: 100, validationFraction: 0.2, validationTol: 0.001, minInstancesPerNode: 5 },
    ],
  ])('do not change a bit of the model: %s by %j', async (label, model) => {
    const data = mixedSet({ rows: 24_000, blocks: ['numbers', 'colour', 'city', 'words'], label, weighted: true });
    expect(usefulThreads(withDefaults(model), shapeOf(data), 3)).toBe(3);
    const [alone, together] = [await fit(model, data, { threads: 1 }), await fit(model, data, { threads: 3 })];
    expect(JSON.stringify(together) === JSON.stringify(alone)).toBe(true);
  });

  it('are not started for a small fit', () => {
    const shape = { rows: 5000, features: [{ kind: 'dense', width: 10 }] };
    expect(usefulThreads(withDefaults({ type: 'random-forest-regressor' }), shape, 8)).toBe(1);
    expect(usefulThreads(withDefaults({ type: 'gbt-regressor' }), shape, 8)).toBe(1);
  });

  it('all stop when the caller throws from progress', async () => {
    const data = mixedSet({ rows: 24_000, blocks: ['numbers'], label: 'number' });
    const progress = (_, done) => {
      if (done === 2) throw new Error('cancelled');
    };
    await expect(fit({ type: 'gbt-regressor', maxIter: 1e6 }, data, { threads: 2, progress })).rejects.toThrow(
      'cancelled',
    );
  });
});

describe('categories', () => {
  it.each([700, 70_000])('splits %i of them in one test at the default maxBins', async (count) => {
    const categories = times(count + 1, Number);
    const set = setOf(
      [oneHot(count, categories)],
      categories.map((category) => Number(seededRandom(3, category)() < 0.3)),
    );
    const model = await fit({ ...ONE_TREE, maxDepth: 3 }, set);
    expect(model.facts.nodes).toBe(3);
    expect(largestDifference(predict(model, set).prediction, set.labels)).toBeLessThan(1e-9);
  });

  it.each([0, 10])('sends one that had no rows to the heavier side, labelled %i', async (heavy) => {
    const model = await fit(ONE_TREE, setOf([oneHot(4, [0, 1, 1, 1, 2])], [5, heavy, heavy, heavy, 5]));
    const { prediction } = predict(model, { rows: 3, features: [oneHot(4, [3, 4, 2])] });
    expect(largestDifference(prediction, [heavy, heavy, 5])).toBeLessThan(1e-9);
  });

  it.each([6, 60])('sorts %i of them into three classes with two splits', async (count) => {
    const categories = times(600, (row) => row % count);
    const set = setOf(
      [{ ...scalar(categories), categories: count }],
      categories.map((category) => category % 3),
      3,
    );
    const model = await fit({ ...ONE_TREE, type: 'random-forest-classifier', maxDepth: 2 }, set);
    expect(predict(model, set).prediction).toEqual(set.labels);
  });
});

it.each(['gini', 'entropy'])('by %s, a weak signal wins over the noise of many categories', async (impurity) => {
  const random = seededRandom(6);
  const signal = times(2000, (row) => row % 2);
  const labels = signal.map((value) => Number(random() < 0.38 + 0.24 * value));
  const set = setOf(
    [
      oneHot(
        300,
        times(2000, () => Math.floor(300 * random())),
      ),
      scalar(signal),
    ],
    labels,
    2,
  );
  const model = await fit({ ...ONE_TREE, type: 'random-forest-classifier', maxDepth: 1, impurity }, set);
  expect(treesOf(model)[0].feature).toEqual([1]);
});

describe('sparse features', () => {
  it.each(['random-forest-regressor', 'gbt-regressor'])('give %s the trees that dense ones do', async (type) => {
    const random = seededRandom(4);
    const entries = times(800, () =>
      times(40, (at) => [at, Math.floor(9 * random()) - 4]).filter(() => random() < 0.2),
    );
    const block = sparse(40, entries);
    const full = times(800, (row) => {
      const values = new Float64Array(40);
      readRow(vectorOf([block]), row, values);
      return [...values];
    });
    const labels = full.map((row) => row[3] - row[17] * row[39] + random());
    const model = { type, subsamplingRate: 0.8 };
    expect(treesOf(await fit(model, setOf([block], labels)))).toEqual(
      treesOf(await fit(model, setOf([dense(full)], labels))),
    );
  });

  it.each([
    { type: 'random-forest-classifier', numTrees: 50, maxDepth: 20, featureSubsetStrategy: 0.1 },
    { type: 'gbt-classifier' },
  ])('let $type find the words that matter in hashed text', async (params) => {
    const random = seededRandom(5);
    const labels = times(1500, (row) => row % 2);
    const noise = () => times(6, () => `w${Math.floor(3000 * random())}`).join(' ');
    const texts = labels.map((label) => `${noise()} ${label ? 'good' : 'bad'}${Math.floor(3 * random())}`);
    const model = await fit(params, setOf([hashedText(texts)], labels, 2));
    expect([...predictText(model, ['good0 new', 'bad1 w7', 'w1 good2', 'bad0'], 2).prediction]).toEqual([1, 0, 1, 0]);
  });
});

describe('a tree', () => {
  it('can learn every row, given the depth and the bins', async () => {
    const set = setOf(
      [scalar(times(1000, Math.sin)), scalar(times(1000, Math.cos))],
      times(1000, (row) => 1e9 + ((row * row) % 101)),
    );
    const model = await fit({ ...ONE_TREE, maxDepth: 30, maxBins: 1000, minInfoGain: 0 }, set);
    expect(squaredError(predict(model, set), set)).toBeLessThan(100);
    expect(model.facts.depth).toBeGreaterThan(20);
  });

  it('finds a flag too rare to be sampled', async () => {
    const flags = times(200_000, (row) => Number(row === 123_457));
    expect(treesOf(await fit(ONE_TREE, setOf([scalar(flags)], flags)))[0].test).toEqual([0.5]);
  });

  it('keeps minInstancesPerNode rows in a leaf whatever they weigh', async () => {
    const set = {
      ...setOf([scalar([1, 2, 3, 4, 5, 6])], [9, 0, 0, 0, 0, 0]),
      weights: Float64Array.of(100, 1, 1, 1, 1, 1),
    };
    expect(treesOf(await fit({ ...ONE_TREE, minInstancesPerNode: 3 }, set))[0].test).toEqual([3.5]);
  });

  it('does not split rows that agree, however they are weighted', async () => {
    const weights = Float64Array.from(times(500, (row) => 1 + Math.sin(row) ** 2));
    const set = {
      ...setOf(
        [scalar(times(500, (row) => row % 20))],
        times(500, (row) => (row % 20 < 10 ? 0.1 : 0.7)),
      ),
      weights,
    };
    expect((await fit(ONE_TREE, set)).facts.nodes).toBe(3);
  });
});

describe('a forest', () => {
  const data = mixedSet({ rows: 300, blocks: ['numbers'], label: 'number' });
  const type = 'random-forest-regressor';

  it("follows the seed, the model's own first", async () => {
    const model = await fit({ type }, data, { seed: 1 });
    expect(await fit({ type, seed: 1 }, data, { seed: 2 })).toEqual(model);
    expect(await fit({ type }, data, { seed: 2 })).not.toEqual(model);
  });

  it('gives probabilities even when draws of two rows come up empty', async () => {
    const set = setOf([scalar([0, 1])], [0, 1], 2);
    const model = await fit({ type: 'random-forest-classifier', subsamplingRate: 0.01 }, set);
    expect(predict(model, set).prediction).toEqual(set.labels);
  });
});

describe('early stopping', () => {
  const data = mixedSet({ rows: 2000, blocks: ['numbers', 'colour'], label: 'number' });
  const model = { type: 'gbt-regressor', maxIter: 500, maxDepth: 3, validationFraction: 0.25, subsamplingRate: 0.8 };

  it('keeps the trees before the first that fails to help, and reports their loss on the rows held back', async () => {
    const fitted = await fit(model, data);
    const { trees, iterations, stoppedEarly, validationLoss } = fitted.facts;
    expect([stoppedEarly, iterations, treesOf(fitted).length]).toEqual([true, trees + 1, trees]);
    const held = holdBack(data.rows, undefined, 0.25, 0);
    const errors = predict(fitted, data)
      .prediction.map((value, row) => (value - data.labels[row]) ** 2)
      .filter((_, row) => held[row]);
    expect(validationLoss).toBeCloseTo(errors.reduce((sum, error) => sum + error) / errors.length, 9);
    expect((await fit({ ...model, validationTol: 0 }, data)).facts.trees).toBeGreaterThan(trees);
  });

  it('says so when the share leaves no rows', async () => {
    const few = { ...data, rows: 3 };
    await expect(fit({ ...model, validationFraction: 1e-6 }, few)).rejects.toThrow(/to validate with/);
    await expect(fit({ ...model, validationFraction: 1 - 1e-6 }, few)).rejects.toThrow(/to fit/);
  });
});
