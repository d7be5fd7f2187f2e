import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import { CLASSIFICATION, workbench } from '../../services/trainer/train.support.ts';
import { runCli, runJson, startCli } from '../support/cli.ts';

function project(settings = {}) {
  const { path, store, catalog } = workbench();
  const file = join(path, '../pipeline.json');
  writeFileSync(file, JSON.stringify({ name: 'late', data: { path: 'rows.csv' }, ...CLASSIFICATION, ...settings }));
  const lastRun = async () => (await catalog.listRuns()).items[0];
  return { file, catalog, lastRun, options: { env: { FORESAIL_STORE: store.location } } };
}

describe('foresail train', () => {
  it('prints one value of a fixed shape, and records the settings it really used', async () => {
    const { file, options, lastRun } = project();
    const flags = ['--set', 'model.regParam=0.2', '--set', 'split.test=0.5', '--where', 'id < 300', '--sample', '100'];
    const metrics = expect.objectContaining({ areaUnderROC: expect.any(Number), f1: expect.any(Number) });
    expect(await runJson(['train', file, ...flags], options)).toEqual({
      model: 'late@1',
      manifest: expect.stringMatching(/^[0-9a-f]{64}$/),
      run: (await lastRun()).id,
      rows: { read: 400, rejected: 0, train: 50, test: 50 },
      metrics: { train: metrics, test: metrics },
      positive: true,
      perClass: [false, true].map((label) => expect.objectContaining({ class: label })),
      thresholds: { bestF1: expect.any(Object), table: expect.any(Array) },
      calibration: expect.any(Array),
      learningCurve: expect.objectContaining({ by: 'rows' }),
      warnings: [],
    });
    expect((await lastRun()).pipeline).toMatchObject({ model: { regParam: 0.2 }, where: 'id < 300', sample: 100 });
  });

  it('records a run whose pipeline file is not valid', async () => {
    const { file, options, lastRun } = project({ lable: 'late' });
    const { code, stderr } = await runCli(['train', file], options);
    expect([code, stderr]).toEqual([1, expect.stringContaining('Unknown key "lable". Did you mean "label"?')]);
    expect(await lastRun()).toMatchObject({
      name: expect.any(String),
      status: 'failed',
      error: { code: 'invalid_pipeline' },
    });
  });

  it.each([
    [
      'Reading the data',
      { prepare: 'SELECT late, fare, max(hash(range)) % 2 AS zone FROM data, range(10000000000) GROUP BY ALL' },
    ],
    [
      'Fitting',
      { prepare: 'FROM data, range(200)', model: { type: 'gbt-classifier', maxIter: 100_000, stepSize: 1e-6 } },
    ],
  ])('stops at Ctrl-C during "%s", and records that', async (step, settings) => {
    const { file, options, lastRun, catalog } = project(settings);
    const running = startCli(['train', file], options);
    try {
      await vi.waitUntil(() => running.output.stderr.includes(step), 60_000);
      // Long enough, on most machines, to be well inside the step.
      await sleep(500);
      running.child.kill('SIGINT');
      await vi.waitUntil(() => running.child.exitCode !== null, 30_000);
    } finally {
      await running.stop('SIGKILL');
    }
    expect(running.child.exitCode).toBe(130);
    expect(await lastRun()).toMatchObject({ status: 'failed', error: { code: 'interrupted' } });
    expect((await catalog.listModels()).items).toEqual([]);
  });
});
