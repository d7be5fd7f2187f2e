import { beforeAll, expect, test } from 'vitest';
import { readLines } from '../../shared/catalog/predictions/lines.ts';
import { listAll } from '../../shared/store/index.ts';
import { lineBundle } from '../support/line-models.ts';
import { startCaller, underLoad } from './support/callers.ts';
import { withBlobs, withCatalog } from './support/platform.ts';
import { hasEvent, reaches, resource, SMALL_POD, serving } from './support/services.ts';
import { apply, eventually, get, kubectl, NAMESPACE, secretValue } from './support/tools.ts';

const auto = { stepSeconds: 3, minRequests: 30, maxLatencyRatio: 1000 };
// No flush comes by the clock, so every line has to be written by a pod that is leaving.
const spec = { ...SMALL_POD, model: 'guarded@1', log: { flushSeconds: 3600 } };
const ask = (canary?: string) => apply(resource('guarded', { ...spec, canary: canary && { model: canary, auto } }));

beforeAll(startCaller);

test('a bad canary stops at its first step and a good one promotes itself; no request fails, and each is logged', async () => {
  await withCatalog(async (catalog) => {
    for (const slope of [1, 5, 1]) await catalog.publish('guarded', lineBundle(slope));
  });
  await ask();
  await reaches('guarded');
  const key = await secretValue('guarded-keys', 'primary');
  const { answers, failures } = await underLoad({ url: `http://guarded.${NAMESPACE}.svc`, key }, async () => {
    await ask('guarded@2');
    await reaches('guarded', 'Serving', { ...serving('guarded@1'), canary: { phase: 'Aborted', percent: 10 } });
    await hasEvent('guarded', {
      type: 'Warning',
      reason: 'CanaryAborted',
      message: expect.stringContaining('stability index'),
    });

    await ask('guarded@3');
    await eventually(async () => expect((await get('scoringservice/guarded')).status.canary.percent).toBe(50));
    await kubectl('delete', 'pods', '--selector=app.kubernetes.io/component=controller');
    await eventually(async () => expect((await get('scoringservice/guarded')).status.canary.percent).toBe(100));
    await reaches('guarded', 'Serving', { ...serving('guarded@3'), canary: { phase: 'Promoted' } });
  });
  expect(failures).toEqual([]);
  expect(await get('scoringservice/guarded')).toMatchObject({
    metadata: { generation: 3 },
    spec: { model: 'guarded@1' },
  });

  await kubectl('delete', 'scoringservice/guarded', '--cascade=foreground');
  // A pod that is still terminating has yet to write its lines.
  await eventually(async () =>
    expect((await get('pods', '--selector=foresail.dev/service=guarded')).items).toEqual([]),
  );
  const logged = {};
  await withBlobs('az://foresail', async (store) => {
    for await (const { key: file } of listAll(store, 'predictions/guarded/')) {
      for await (const { model, prediction } of readLines((await store.get(file)).data, file)) {
        logged[`${model}=${prediction}`] = (logged[`${model}=${prediction}`] ?? 0) + 1;
      }
    }
  });
  expect(logged).toEqual(answers);
});
