import { Ajv } from 'ajv';
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../../shared/base/random.ts';
import { dense, mixedSet, oneHot, scalar, sparse, times } from '../data.support.ts';
import { fit, MODEL_SCHEMAS, shapeOf, withDefaults } from '../index.ts';
import { largestDifference, predict, squaredError } from '../scoring.support.ts';
import { boostedThreads } from './size.ts';

const type = 'boosted-trees';
const QUICK = { type, trees: 60, learningRate: 0.2 };
const STUMP = { type, trees: 1, learningRate: 1, maxLeaves: 2, l2: 0, minLeafRows: 1 };
const SHAPES = [{}, { symmetric: true }, { randomThresholds: true }];
/** Sets all that the candidates differ in, so that validation has only one to try. */
const ONE_CANDIDATE = {
  type,
  maxLeaves: 8,
  maxDepth: 4,
  minLeafRows: 1,
  l2: 1,
  rowSample: 0.8,
  nodeColumnSample: 1,
  treeBins: 64,
  splitNoise: 0,
  symmetric: false,
  randomThresholds: false,
  targetEncodeFrom: 4,
};
const ONE_THREAD = { threads: 1 };

const setOf = (features, labels, more = {}) => ({
  rows: labels.length,
  features,
  labels: Float64Array.from(labels),
  ...more,
});
const treesOf = (model) => model.stages.find((stage) => stage.type === 'trees').ensemble.trees;
const predictAt = (model, ...features) => [...predict(model, { rows: features[0].values.length, features }).prediction];
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

describe('a tree', () => {
  it('takes the penalised Newton step, and stores the weight of each leaf', async () => {
    const weights = Float64Array.of(1, 3, 2, 2);
    const model = await fit({ ...STUMP, l2: 2 }, setOf([scalar([1, 2, 3, 4])], [0, 0, 8, 8], { weights }));
    // The mean is 4, and each side's two rows move 2 ÷ (2 + l2) of the way.
    expect(largestDifference(predictAt(model, scalar([2.4, 2.6])), [2, 6])).toBeLessThan(1e-5);
    expect(treesOf(model)[0].cover).toEqual([4, 4]);
  });

  it('splits the leaf that gains most', async () => {
    const set = setOf([scalar(times(6, Number))], [0, 1, 100, 110, 130, 130]);
    const predictions = predictAt(await fit({ ...STUMP, maxLeaves: 4 }, set), set.features[0]);
    expect(largestDifference(predictions, [0.5, 0.5, 100, 110, 130, 130])).toBeLessThan(1e-3);
  });

  it('has one test to a level if symmetric, and covers count the rows that sampling left out', async () => {
    const data = mixedSet({ rows: 500, blocks: ['numbers'], label: 'number' });
    const spec = { ...QUICK, trees: 5, symmetric: true, maxDepth: 3, rowSample: 0.5, treeBins: 8 };
    for (const tree of treesOf(await fit(spec, data))) {
      expect(tree.feature.length).toBeGreaterThan(3);
      expect(new Set(tree.feature.map((feature, at) => `${feature} ${tree.test[at]}`)).size).toBeLessThanOrEqual(3);
      expect(mean(tree.cover) * tree.cover.length).toBeCloseTo(500);
    }
  });

  it.each([
    [0, false],
    [10, false],
    [0, true],
    [10, true],
  ])('sends missing values to the side whose label is %i', async (label, symmetric) => {
    const set = setOf([scalar([1, 2, 3, 4, Number.NaN])], [0, 0, 10, 10, label]);
    const predictions = predictAt(await fit({ ...STUMP, symmetric }, set), scalar([1, 4, Number.NaN]));
    expect(largestDifference(predictions, [0, 10, label])).toBeLessThan(1e-4);
  });

  it('can split on being missing alone, and otherwise sends a first missing value to the heavier side', async () => {
    const flagged = await fit(STUMP, setOf([scalar([5, 5, Number.NaN])], [0, 0, 9]));
    expect(largestDifference(predictAt(flagged, scalar([1e9, Number.NaN])), [0, 9])).toBeLessThan(1e-4);
    const complete = await fit(STUMP, setOf([scalar([1, 2, 3, 4])], [8, 0, 0, 0]));
    expect(predictAt(complete, scalar([Number.NaN]))[0]).toBeCloseTo(0, 4);
  });

  it.each([255, 1000])('scores rows as it fitted them, with %i bins merged', async (maxBins) => {
    const data = mixedSet({ rows: 1500, blocks: ['numbers', 'colour', 'words'], label: 'number' });
    for (let at = 0; at < 6000; at += 7) data.features[0].values[at] = Number.NaN;
    for (const shape of SHAPES) {
      const model = await fit(
        { ...QUICK, trees: 15, ...shape, maxBins, treeBins: 7, columnSample: 0.8, rowSample: 0.7 },
        data,
      );
      expect(squaredError(predict(model, data), data) / model.history.points.at(-1).train).toBeCloseTo(1, 4);
    }
  });
});

describe('losses', () => {
  const random = seededRandom(1);
  const sides = times(3000, (row) => row % 2);
  // Exponential, with a mean of 1 on one side and 10 on the other.
  const set = setOf(
    [scalar(sides)],
    sides.map((side) => -Math.log(1 - random()) * (1 + 9 * side)),
  );
  const ofSide = (side) => set.labels.filter((_, row) => sides[row] === side).sort();

  it.each([
    [{ loss: 'squared' }, mean],
    [{ loss: 'poisson' }, mean],
    [{ loss: 'absolute' }, (sorted) => sorted[750]],
    [{ loss: 'quantile', quantile: 0.9 }, (sorted) => sorted[1350]],
  ])('%j settles on its own statistic', async (loss, statistic) => {
    const predictions = predictAt(await fit({ ...QUICK, trees: 150, ...loss }, set), scalar([0, 1]));
    for (const side of [0, 1]) expect(predictions[side] / statistic(ofSide(side))).toBeCloseTo(1, 1.5);
  });

  it.each([2, 5])('gives each of %i classes its weighted share', async (classes) => {
    const labels = times(300, (row) => (row >> 1) % classes);
    const weights = Float64Array.from(labels, (label, row) => (label === 0 && row % 2 === 1 ? 4 : 1));
    const model = await fit(QUICK, setOf([scalar(sides.slice(0, 300))], labels, { classes, weights }));
    const { probability } = predict(model, { rows: 2, features: [scalar([0, 1])], classes });
    expect(probability[0]).toBeCloseTo(1 / classes, 3);
    expect(probability[classes]).toBeCloseTo(4 / (classes + 3), 3);
  });
});

describe('monotone constraints', () => {
  it.each(SHAPES)('hold against the data, with %j', async (shape) => {
    const random = seededRandom(2);
    const [x, other] = [times(600, random), times(600, random)];
    const labels = x.map((value, row) => -value + Math.sin(12 * value) * other[row]);
    const set = setOf([scalar(x), scalar(other)], labels, { names: ['x', 'other'] });
    const rises = (model) =>
      [0.1, 0.5, 0.9].some((level) => {
        const curve = predictAt(model, scalar(times(101, (at) => at / 100)), scalar(times(101, () => level)));
        expect(curve[0] - curve[100]).toBeGreaterThan(0.5);
        return curve.some((value, at) => value > curve[at - 1]);
      });
    expect(rises(await fit({ ...QUICK, ...shape }, set))).toBe(true);
    expect(rises(await fit({ ...QUICK, ...shape, monotone: { x: 'decreasing' } }, set))).toBe(false);
  });
});

describe('categories', () => {
  const draw = (seed, signal) => {
    const random = seededRandom(seed);
    const categories = times(3000, () => Math.floor(random() * 600));
    const labels = categories.map((category) => signal * seededRandom(7, category)() + random());
    return setOf([oneHot(600, categories)], labels);
  };

  it('do not overfit when hundreds of them say nothing', async () => {
    const [model, test] = [await fit({ type }, draw(1, 0), ONE_THREAD), draw(2, 0)];
    expect(squaredError(predict(model, test), test)).toBeLessThan(1.04 / 12);
  });

  it('are learnt from five rows each, and one that is new gets about the mean', async () => {
    const [model, test] = [await fit(QUICK, draw(1, 3)), draw(2, 3)];
    // The noise alone is 1/12, and ignoring the category gives 10/12.
    expect(squaredError(predict(model, test), test)).toBeLessThan(2.5 / 12);
    expect(predictAt(model, oneHot(600, [600]))[0]).toBeCloseTo(2, 0);
  });
});

describe('choosing from the data', () => {
  const [train, test] = [1, 2].map((seed) =>
    mixedSet({ rows: 400, blocks: ['numbers', 'colour'], label: 'binary', seed }),
  );

  it('beats fixed settings on few rows, and tells what it chose', async () => {
    const [chosen, fixed] = [await fit({ type }, train, ONE_THREAD), await fit(QUICK, train)];
    expect(squaredError(predict(chosen, test), test)).toBeLessThan(0.9 * squaredError(predict(fixed, test), test));
    const { facts, history } = chosen;
    expect(facts.boosters.reduce((sum, { weight }) => sum + weight, 0)).toBeCloseTo(1);
    expect(facts.boosters.reduce((sum, { trees }) => sum + trees, 0)).toBe(treesOf(chosen).length);
    const least = Math.min(...history.points.map(({ validation }) => validation));
    expect(history.points.find(({ trees }) => trees === history.chosen).validation).toBe(least);
    expect(mean(treesOf(chosen)[0].cover) * treesOf(chosen)[0].cover.length).toBeCloseTo(400);
  });

  it('keeps whichever of trees and learningRate is set', async () => {
    expect(treesOf(await fit({ ...ONE_CANDIDATE, trees: 37 }, train, ONE_THREAD))).toHaveLength(37);
    const { boosters } = (await fit({ ...ONE_CANDIDATE, learningRate: 0.3 }, train, ONE_THREAD)).facts;
    expect(new Set(boosters.map(({ learningRate }) => learningRate))).toEqual(new Set([0.3]));
  });

  it('is not fooled by copies of a row that share a group or a time', async () => {
    const random = seededRandom(3);
    const keys = Float64Array.from(times(240, (row) => Math.floor(row / 4)));
    const labels = times(60, random);
    const set = setOf(
      [scalar(keys.map((key) => (key * 37) % 60))],
      [...keys].map((key) => labels[key]),
    );
    const loss = async (more) =>
      (await fit({ ...ONE_CANDIDATE, learningRate: 0.8 }, { ...set, ...more }, ONE_THREAD)).facts.validationLoss;
    expect(await loss({})).toBeLessThan(0.02);
    expect(await loss({ groups: keys })).toBeGreaterThan(0.05);
    expect(await loss({ time: keys })).toBeGreaterThan(0.05);
  });

  it('takes no notice of rows without weight', async () => {
    const weights = Float64Array.from(times(60, (row) => row % 3));
    const features = [
      scalar(times(60, (row) => row % 7)),
      oneHot(
        5,
        times(60, (row) => row % 5),
      ),
    ];
    const fitWith = (other) =>
      fit(
        { ...ONE_CANDIDATE, learningRate: 1 },
        setOf(
          features,
          times(60, (row) => (weights[row] ? row % 7 : other)),
          { weights },
        ),
      );
    expect(await fitWith(1e9)).toEqual(await fitWith(0));
  });

  it.each([
    ['one row', setOf([scalar([1])], [3]), 3],
    [
      'a constant label',
      setOf(
        [scalar(times(50, Number))],
        times(50, () => 3),
      ),
      3,
    ],
    [
      'no feature that varies',
      setOf(
        [
          scalar(times(50, () => Number.NaN)),
          sparse(
            3,
            times(50, () => []),
          ),
        ],
        times(50, (row) => row % 2),
      ),
      0.5,
    ],
  ])('predicts the mean from %s', async (_, set, expected) => {
    expect(predict(await fit({ type }, set), set).prediction[0]).toBeCloseTo(expected, 1);
  });
});

describe('threads', () => {
  const madeUp = (rows, label) => {
    const random = seededRandom(4);
    const numbers = times(rows, () => [random(), random() < 0.1 ? Number.NaN : random()]);
    const categories = times(rows, () => Math.floor(100 * random()));
    const labels = numbers.map(([x], row) =>
      label === 'noise' ? random() : Math.floor(2 * x + (categories[row] % 2) * random()),
    );
    const weights = Float64Array.from(times(rows, random));
    return setOf([dense(numbers), oneHot(100, categories)], labels, {
      weights,
      classes: label === 'three' ? 3 : undefined,
    });
  };

  it.each([
    ['folds', madeUp(700, 'number'), { type, maxLeaves: 3, learningRate: 1 }],
    ['rows', madeUp(60_000, 'three'), { ...QUICK, trees: 2, rowSample: 0.7, treeBins: 16 }],
    [
      'rows and validate',
      madeUp(60_000, 'noise'),
      { ...ONE_CANDIDATE, loss: 'absolute', maxLeaves: 3, symmetric: true, trees: 3 },
    ],
  ])('that share %s do not change a bit of the model', async (_, data, spec) => {
    expect(boostedThreads(withDefaults(spec), shapeOf(data), 3)).toBe(3);
    const [alone, together] = [await fit(spec, data, ONE_THREAD), await fit(spec, data, { threads: 3 })];
    expect(JSON.stringify(together) === JSON.stringify(alone)).toBe(true);
  });
});

describe('settings', () => {
  const set = setOf([scalar([1, 2, 3]), oneHot(2, [0, 1, 0])], [0, 1, 2], { names: ['age', 'city'] });

  it('that a fit reports are valid in a pipeline file', async () => {
    const { weight: _, ...settings } = (await fit({ type }, set)).facts.boosters[0];
    expect(new Ajv().compile(MODEL_SCHEMAS[type])({ ...withDefaults({ type }), ...settings })).toBe(true);
  });

  it.each([
    [{ loss: 'absolute' }, { classes: 3 }, /absolute is for a number/],
    [{ loss: 'quantile' }, {}, /needs model.quantile/],
    [{ quantile: 0.9 }, {}, /needs model.loss/],
    [{ thresholds: [1, 1] }, {}, /is for classes/],
    [{ symmetric: true, randomThresholds: true }, {}, /not both/],
    [{ loss: 'poisson' }, { labels: Float64Array.of(1, -2, 3) }, /A label is -2/],
    [{ loss: 'poisson' }, { labels: new Float64Array(3) }, /Every label is 0/],
    [{ monotone: { city: 'increasing' } }, {}, /"city", which is not a numeric feature. Those are: age/],
    [{ monotone: { age: 'increasing' } }, { classes: 3 }, /two classes, and the label has 3/],
    [{}, { features: [scalar([1, Infinity, 3])] }, /age holds Infinity/],
  ])('%j is refused for %j', async (spec, more, message) => {
    await expect(fit({ type, ...spec }, { ...set, ...more })).rejects.toThrow(message);
  });
});
