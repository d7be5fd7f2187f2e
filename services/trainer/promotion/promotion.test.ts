import { describe, expect, it } from 'vitest';
import { CLASSIFICATION, REGRESSION, workbench } from '../train.support.ts';
import { judge, moveAlias } from './alias.ts';
import { gateFailure } from './gates.ts';

const WEAK = { ...REGRESSION, features: { categorical: ['zone'] } };
const promote = { alias: 'live' };

describe('training with gates', () => {
  it('moves the alias to a better model, and marks a worse one as rejected', async () => {
    const { fit, catalog } = workbench();
    expect((await fit(WEAK, { promote })).promotion).toMatchObject({ moved: true });
    const better = await fit(REGRESSION, { promote, require: ['rmse < baseline', 'r2 >= 0.99'] });
    expect(better.promotion).toMatchObject({ moved: true, current: 'model@1', metric: 'rmse' });
    expect(gateFailure(better.result)).toBeUndefined();
    const worse = await fit(WEAK, { promote });
    expect(worse.promotion.scores.current).toBe(better.metrics.test.rmse);
    expect(gateFailure(worse.result)).toBeUndefined();
    const { items } = await catalog.listVersions('model');
    expect(items.map(({ aliases, rejected }) => [aliases, rejected])).toEqual([
      [[], expect.stringContaining('not promoted to live')],
      [['live'], undefined],
      [[], undefined],
    ]);
  });

  it('moves no alias past a failed gate', async () => {
    const { fit, catalog } = workbench();
    const require = ['areaUnderROC > baseline', 'recall(true) >= 0.999'];
    const { result, perClass, record } = await fit(CLASSIFICATION, { promote, require });
    expect(result.gates).toMatchObject([{ passed: true }, { passed: false, value: perClass[1].recall }]);
    expect(record.details).toMatchObject({ gates: result.gates, promotion: { moved: false } });
    expect(gateFailure(result)?.code).toBe('gate_failed');
    expect(await catalog.getVersion('model', 1)).toMatchObject({
      aliases: [],
      rejected: expect.stringContaining(require[1]),
    });
  });

  it('rejects a winner whose alias was moved during training', async () => {
    const { fit, catalog } = workbench();
    const first = await fit(WEAK, { promote });
    await catalog.publish('model', first.bundle);
    const incumbent = await catalog.resolve('model@live');
    await catalog.setAlias('model', 'live', 2);
    expect((await fit(REGRESSION, { promote, incumbent })).promotion.reason).toMatch(/someone else/);
    const third = await catalog.getVersion('model', 3);
    expect(third.rejected).toMatch(/someone else/);
    const late = await moveAlias(
      catalog,
      third,
      { ...promote, incumbent, idempotencyKey: 'a' },
      { moved: true, reason: '' },
    );
    expect([late.moved, (await catalog.resolve('model@live')).version]).toEqual([false, 2]);
  });

  it.each([
    ['auc > 0.8', {}, 'names no metric'],
    ['rmse > 1', {}, 'a lower rmse is better'],
    ['accuracy >= 80', {}, 'at most 1'],
    ['accuracy = 1', {}, 'is not like'],
    ['rmse < 1', {}, 'does not measure a classification model'],
    ['recall(maybe) > 0.5', {}, 'the training rows have false, true'],
    ['recall > 0.5', { label: 'zone', features: { numeric: ['fare'] } }, 'needs two classes'],
    ['accuracy > 0.5', { split: { test: 0 } }, 'none are held out'],
  ])('refuses %s before it fits', async (text, settings, message) => {
    const { fit, catalog } = workbench();
    await expect(fit({ ...CLASSIFICATION, ...settings }, { require: [text] })).rejects.toThrow(message);
    expect((await catalog.listModels()).items).toEqual([]);
  });
});

it.each([
  ['the gain is within the margin', { margin: 8 }, 10, /margin is 8/],
  ['the two scored different rows', {}, 9, /cannot be compared/],
  ['the metric does not apply', { metric: 'f1' }, 10, /not defined/],
])('leaves the alias when %s', (_, rule, rows, reason) => {
  const current = { model: 'model@1', rows, metrics: { rmse: 9 } };
  const verdict = judge({ ...promote, ...rule }, { rows: 10, metrics: { rmse: 1 } }, current);
  expect(verdict).toMatchObject({ moved: false, reason: expect.stringMatching(reason) });
});
