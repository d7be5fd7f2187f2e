// A real `foresail up` whose storage, Azurite, is behind a proxy.
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, afterEach, beforeAll, expect, it, onTestFinished } from 'vitest';
import { RegistryCatalog } from '../../shared/catalog/client/index.ts';
import { StoreCatalog } from '../../shared/catalog/index.ts';
import { progressOf } from '../../shared/runtime/serving/status.ts';
import { openStore, updateRecord } from '../../shared/store/index.ts';
import { type Platform, soon, startPlatform, TOKEN } from '../jobs/support.ts';
import { post } from '../services/support.ts';
import { startAzurite } from '../support/azurite.ts';
import { startServer } from '../support/cli.ts';
import { startFaultProxy } from '../support/fault-proxy.ts';
import { lineBundle } from '../support/line-models.ts';

const azurite = await startAzurite();
const storage = await startFaultProxy(azurite.port);
const env = azurite.newStoreEnv(storage.port);
const store = openStore(undefined, { ...env, AZURE_STORAGE_CONNECTION_STRING: azurite.connectionString });
const catalog = new StoreCatalog(store);
let platform: Platform;
let url: string;
let key: string;

const api = (method, path: string, body?: object) => platform.client.request(method, `/v1/${path}`, { body });
const predictionAt = async (address: string) => (await (await post(address, key)).json()).predictions?.[0].prediction;
const serving = (model: string) =>
  soon(async () => {
    const service = await api('GET', 'services/tips');
    expect([progressOf(service).state, service.status.serving?.model.name]).toEqual(['ready', model]);
    return service.status.url;
  });

beforeAll(async () => {
  for (const slope of [1, 2]) await catalog.publish('line', lineBundle(slope));
  await catalog.setAlias('line', 'live', 1);
  platform = await startPlatform(env);
  await api('POST', 'services', { name: 'tips', spec: { model: 'line@live' } });
  url = await serving('line@1');
  key = (await api('GET', 'services/tips/keys')).primary;
});
afterEach(() => storage.inject());
afterAll(async () => {
  await platform?.stop();
  await Promise.all([storage.stop(), azurite.stop()]);
});

it('works on while storage is slow, and starts a new scorer', async () => {
  storage.inject(() => sleep(250, undefined));
  expect((await new RegistryCatalog(platform.client).publish('slow', lineBundle(3))).model).toBe('slow@1');
  const scorer = await startServer(['serve', 'slow', '--port', '0'], { env: { ...env, FORESAIL_KEYS: key } });
  onTestFinished(() => void scorer.stop('SIGKILL'));
  expect([await predictionAt(url), await predictionAt(scorer.info.url)]).toEqual([1, 3]);
});

it.each(['reset', 'throttle', 'hang'] as const)(
  'refuses reads and writes with 503, and scores, on %s',
  async (fault) => {
    const requests: [string, string, object?][] = [
      ...['models', 'runs', 'jobs', 'triggers', 'store/holds', 'references/line'].map((path) => ['GET', path]),
      ['POST', 'models/line/versions', { manifest: lineBundle(1).id }],
      ['PUT', 'models/line/aliases/other', { version: 1 }],
      ['DELETE', 'models/line/versions/2'],
      ['POST', 'store/gc', {}],
      ['POST', 'jobs', { kind: 'predict', models: ['line'], input: 'az://data/in', out: 'az://data/out.csv' }],
      ['POST', 'services', { name: 'new', spec: { model: 'line' } }],
      ['PATCH', 'services/tips', { spec: { minReplicas: 2 } }],
      ['POST', 'services/tips/keys/primary/regenerate'],
      ['DELETE', 'services/tips'],
    ];
    storage.inject(fault);
    const answers = await Promise.all(
      requests.map(async ([method, path, body]) => {
        const headers = { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' };
        // The registry allows storage 6 s, where other commands allow 30.
        const init = { method, headers, body: JSON.stringify(body), signal: AbortSignal.timeout(25_000) };
        const reply = await fetch(`${platform.info.url}/v1/${path}`, init);
        return [path, reply.status, reply.headers.get('retry-after')];
      }),
    );
    expect(answers).toEqual(requests.map(([, path]) => [path, 503, '1']));
    expect([await predictionAt(url), await predictionAt(`${platform.info.url}/services/tips`)]).toEqual([1, 1]);
  },
);

it('knows a new service for its own after a lost reply, though its record has changed since', async () => {
  const touch = () => updateRecord(store, 'secrets/services/second.json', (record) => ({ record }));
  const fault = storage.injectOnce('PUT', /second\.json/, { fault: 'lose-reply', after: touch });
  expect(await api('POST', 'services', { name: 'second', spec: { model: 'line@2' } })).toMatchObject({ generation: 1 });
  expect(fault.fired).toBe(true);
});

it('leaves a scorer that loaded its model through it answering when it is killed', async () => {
  const scorer = await startServer(['serve', 'line@2', '--port', '0'], {
    env: { ...platform.env, FORESAIL_KEYS: key },
  });
  onTestFinished(() => void scorer.stop('SIGKILL'));
  await platform.stop('SIGKILL');
  expect([(await fetch(`${scorer.info.url}/readyz`)).status, await predictionAt(scorer.info.url)]).toEqual([200, 2]);
});

it('started during an outage, denies no service; then brings them back and finishes a deletion', async () => {
  await platform.stop('SIGKILL');
  await store.delete('secrets/services/second.json');
  await catalog.holds.set('local service second', [await catalog.resolve('line@2')]);
  storage.inject('reset');
  platform = await startPlatform(env);
  for (const path of ['services', 'services/tips', 'services/tips/keys']) {
    await expect(api('GET', path), path).rejects.toMatchObject({ code: 'storage_unavailable' });
  }
  const atGateway = await post(`${platform.info.url}/services/tips`, 'a-stranger');
  expect([atGateway.status, await atGateway.text()]).toEqual([503, expect.not.stringContaining('az://')]);
  storage.inject();
  expect(await predictionAt(await serving('line@1'))).toBe(1);
  expect((await catalog.holds.list()).map(({ holder }) => holder)).toEqual(['local service tips']);
});
