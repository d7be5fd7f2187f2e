import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { evaluate } from './index.ts';

const cases = readFileSync(new URL('fixtures/sklearn.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));
const costs = { falsePositive: 1, falseNegative: 7 };
const close = (value) => (Array.isArray(value) ? value.map(close) : expect.closeTo(value, 12));

it.each(cases)("gives scikit-learn's figures for $name", ({ classes, positive, outcomes, expected }) => {
  const { label, prediction, probability, weight } = outcomes;
  const target = { task: 'classification' as const, classes: [...Array(classes).keys()], positive, costs };
  const { metrics, perClass, thresholds, calibration } = evaluate(target, {
    rows: label.length,
    label,
    prediction,
    probability,
    weight,
  });
  expect(metrics.logLoss).toEqual(close(expected.logLoss));
  expect(perClass.map((own) => [own.precision, own.recall, own.f1, own.support])).toEqual(close(expected.perClass));
  if (expected.calibration)
    expect(calibration.map((bin) => [bin.observed, bin.predicted])).toEqual(close(expected.calibration));
  if (positive === null) return expect([thresholds, metrics.recall]).toEqual([undefined, undefined]);

  expect(metrics.areaUnderROC).toEqual(close(expected.areaUnderROC));
  expect([metrics.precision, metrics.recall, metrics.positiveF1]).toEqual(
    close(expected.perClass[positive].slice(0, 3)),
  );
  const { table, bestF1, leastCost } = thresholds;
  expect(table.map((row) => [row.precision, row.recall, row.f1, row.cost])).toEqual(close(expected.table));
  expect([bestF1.f1, leastCost.cost]).toEqual(close([expected.bestF1, expected.leastCost]));
  // A threshold, as printed, selects the rows that its figures count.
  for (const { threshold, truePositives, falsePositives } of [bestF1, leastCost]) {
    const called = weight.filter((_, row) => probability[2 * row + positive] >= threshold);
    expect(called.reduce((sum, own) => sum + own, 0)).toBe(truePositives + falsePositives);
  }
});

it('calls no row positive where that costs least', () => {
  const [label, prediction] = [Float64Array.of(0, 1, 0), Float64Array.of(1, 0, 0)];
  const probability = Float64Array.of(0.1, 0.9, 0.6, 0.4, 0.8, 0.2);
  const target = { task: 'classification' as const, classes: [0, 1], costs: { falsePositive: 9, falseNegative: 1 } };
  const { leastCost } = evaluate(target, { rows: 3, label, prediction, probability }).thresholds;
  expect(leastCost).toMatchObject({ truePositives: 0, falsePositives: 0, cost: 1 / 3 });
  expect(leastCost.threshold).toBeGreaterThan(0.9);
});
