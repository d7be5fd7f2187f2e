import { readdirSync, readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { startAzurite } from '../support/azurite.ts';
import { runJson, startServer } from '../support/cli.ts';
import { temporaryFolder } from '../support/temporary.ts';

it('the demo forecasts 48 hours behind a key, leaves only its model, and does the same on Azurite', async () => {
  const [cwd, TMPDIR] = [temporaryFolder(), temporaryFolder()];
  const demo = await runJson(['demo'], { cwd, env: { TMPDIR } });
  expect(demo).toMatchObject({
    model: 'workload-forecast@1',
    statusWithoutKey: 401,
    classes: ['high', 'low', 'medium'],
  });
  expect(
    demo.predictions.map(({ ServerIP, hourStart }) => [ServerIP, Date.parse(hourStart.replace(/Z?$/, 'Z'))]),
  ).toEqual(Array.from({ length: 48 }, (_, hour) => ['10.0.0.1', Date.UTC(2016, 6, 1, hour)]));
  expect(demo.baselines.map(({ name }) => name)).toEqual(['majority class', 'same class as a week ago']);
  for (const { metrics } of demo.baselines) expect(demo.metrics.test.accuracy).toBeGreaterThan(metrics.accuracy);
  expect(demo.live).toMatchObject({
    matched: 1000,
    unmatched: 0,
    models: [{ model: 'workload-forecast@1', rows: 1000 }],
  });
  expect(demo.live.models[0].days.length).toBeGreaterThan(5);
  expect(demo.live.models[0].metrics.accuracy).toBeCloseTo(demo.metrics.test.accuracy, 1);
  expect([readdirSync(cwd), readdirSync(TMPDIR)]).toEqual([['.foresail'], []]);

  const azurite = await startAzurite();
  onTestFinished(() => azurite.stop());
  const kept = await startServer(['demo', '--keep'], { cwd, env: { ...azurite.newStoreEnv(), TMPDIR } });
  onTestFinished(() => void kept.stop('SIGKILL'));
  const { url, key, request, store, manifest } = kept.info;
  expect([store.slice(0, 5), manifest]).toEqual(['az://', demo.manifest]);
  const headers = { authorization: `Bearer ${key}`, 'content-type': 'application/json' };
  const response = await fetch(`${url}/score`, { method: 'POST', headers, body: readFileSync(request) });
  expect((await response.json()).predictions).toEqual(demo.predictions);
  expect(await kept.stop('SIGINT')).toBe(0);
  expect(readdirSync(TMPDIR)).toEqual([]);
}, 240_000);
