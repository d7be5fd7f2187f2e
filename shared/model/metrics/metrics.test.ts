import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createEvaluator, evaluate } from './index.ts';

const numbers = (values) => Float64Array.from(values);
const binary = { task: 'classification', classes: [false, true] } as const;

function scored(labels, scores, weights?) {
  return {
    rows: labels.length,
    label: numbers(labels),
    prediction: numbers(scores.map((score) => (score > 0.5 ? 1 : 0))),
    probability: numbers(scores.flatMap((score) => [1 - score, score])),
    weight: weights && numbers(weights),
  };
}

describe('classification', () => {
  it('gives the area under ROC as the weighted share of correctly ordered pairs, ties counting half', () => {
    const row = fc.record({ label: fc.nat(1), score: fc.nat(8).map((n) => n / 8), weight: fc.nat(3) });
    fc.assert(
      fc.property(fc.array(row, { minLength: 2, maxLength: 40 }), fc.boolean(), (rows, weighted) => {
        let [ordered, pairs] = [0, 0];
        for (const positive of rows.filter(({ label }) => label === 1)) {
          for (const negative of rows.filter(({ label }) => label === 0)) {
            const weight = weighted ? positive.weight * negative.weight : 1;
            pairs += weight;
            ordered += (weight * (Math.sign(positive.score - negative.score) + 1)) / 2;
          }
        }
        const column = (name) => rows.map((item) => item[name]);
        const outcomes = scored(column('label'), column('score'), weighted ? column('weight') : undefined);
        const { areaUnderROC } = evaluate(binary, outcomes).metrics;
        if (pairs === 0) expect(areaUnderROC).toBeUndefined();
        else expect(areaUnderROC).toBeCloseTo(ordered / pairs, 12);
      }),
      { seed: 1 },
    );
  });

  it('starts the precision-recall curve at the first precision', () => {
    const { metrics, curves } = evaluate(binary, scored([1, 0, 1, 0], [0.9, 0.9, 0.4, 0.1]));
    expect(curves.precisionRecall.flat()).toEqual([0, 0.5, 0.5, 0.5, 1, 2 / 3, 1, 0.5]);
    expect(metrics.areaUnderPR).toBeCloseTo(0.25 + (0.5 * (0.5 + 2 / 3)) / 2, 12);
  });

  it('thins long curves and keeps their ends', () => {
    const scores = Array.from({ length: 50_000 }, (_, at) => at / 50_000);
    const labels = scores.map((score, at) => (((at * 7919) % 1000) / 1000 < score ? 1 : 0));
    const { roc } = evaluate(binary, scored(labels, scores)).curves;
    expect(roc.length).toBeLessThan(500);
    expect([roc[0], roc.at(-1)].flat()).toEqual([0, 0, 1, 1]);
  });

  it('averages by true share, counts unknown classes as misses and skips rows with NaN', () => {
    const { rows, metrics, confusion } = evaluate(
      { task: 'classification', classes: ['a', 'b', 'c'] },
      { rows: 8, label: numbers([0, 0, 0, 1, 2, 3, NaN, 0]), prediction: numbers([0, 0, 1, 1, 1, 0, 0, NaN]) },
    );
    expect(rows).toBe(6);
    expect(confusion.map((row) => row.join(''))).toEqual(['210', '010', '010', '100']);
    expect(metrics.accuracy).toBe(0.5);
    expect(metrics.weightedPrecision).toBeCloseTo((3 * (2 / 3) + 1 / 3) / 6, 12);
    expect(metrics.f1).toBeCloseTo((3 * (2 / 3) + 0.5) / 6, 12);
  });
});

describe('regression', () => {
  it('adds up batches, with weights and labels far from zero', () => {
    const evaluator = createEvaluator({ task: 'regression' });
    const far = (values) => numbers(values.map((value) => value + 1e9));
    evaluator.add({ rows: 2, label: far([1, 2]), prediction: far([2, 2]) });
    evaluator.add({ rows: 1, label: far([4.5]), prediction: far([2.5]), weight: numbers([2]) });
    const { metrics } = evaluator.result();
    expect(metrics).toMatchObject({ mse: 2.25, rmse: 1.5, mae: 1.25 });
    expect(metrics.r2).toBeCloseTo(1 - 9 / 9.5, 6);
  });

  it('leaves out r2 for a constant label', () => {
    const { metrics } = evaluate(
      { task: 'regression' },
      { rows: 2, label: numbers([3, 3]), prediction: numbers([3, 4]) },
    );
    expect(Object.keys(metrics)).toEqual(['rmse', 'mse', 'mae']);
  });
});
