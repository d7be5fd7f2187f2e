import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { writeBundleFolder } from '../shared/catalog/bundle-folder.ts';
import { StoreCatalog } from '../shared/catalog/index.ts';
import { openStore } from '../shared/store/index.ts';
import { startAzurite } from './support/azurite.ts';
import { runCli, startCli, startServer } from './support/cli.ts';
import { startFaultProxy } from './support/fault-proxy.ts';
import { freePort } from './support/free-port.ts';
import { post, residentMb, SERVED_KEY, serveBundle } from './support/served.ts';
import { temporaryFolder } from './support/temporary.ts';
import { randomTrips, TRIP, tripBundle } from './support/trip-model.ts';

const bundle = tripBundle();
const patiently = { timeout: 60_000 };
const statusOf = (url) =>
  fetch(url).then(
    (response) => response.status,
    () => 'refused',
  );

describe('foresail serve', () => {
  it('makes a key when given none, binds to loopback, and keeps the key out of its log', async () => {
    const { info, output } = await serveBundle(bundle, { env: { FORESAIL_KEYS: '' } });
    expect(info).toMatchObject({ model: 'trips@1', manifest: bundle.id, url: expect.stringContaining('127.0.0.1') });
    expect([(await post(info.url, TRIP)).status, (await post(info.url, TRIP, info.key)).status]).toEqual([401, 200]);
    expect(output.stderr).not.toContain(info.key);
  });

  it.each([1, 2])('drains on SIGTERM with %i processes, finishing a request in progress', async (workers) => {
    const server = await serveBundle(bundle, {
      args: ['--workers', String(workers)],
      env: { FORESAIL_SHUTDOWN_DELAY_SECONDS: '4' },
    });
    const { url, metricsUrl } = server.info;
    await Promise.all(Array.from({ length: 10 }, () => post(url, TRIP)));
    expect(await (await fetch(`${metricsUrl}/metrics`)).text()).toContain(
      'foresail_rows_total{model="trips@1",role="primary"} 10',
    );

    const slow = request(`${url}/score`, { method: 'POST', headers: { authorization: `Bearer ${SERVED_KEY}` } });
    slow.write('[');
    server.child.kill('SIGTERM');
    await expect.poll(() => statusOf(`${url}/readyz`), patiently).toBe(503);
    const answer = await post(url, TRIP);
    expect([answer.status, answer.headers.get('connection')]).toEqual([200, 'close']);
    await expect.poll(() => statusOf(`${url}/healthz`), patiently).toBe('refused');
    const [response] = await once(slow.end(`${JSON.stringify(TRIP)}]`), 'response');
    expect(response.resume().statusCode).toBe(200);
    expect(await server.exited).toBe(0);
  });

  it('asks an old connection to reconnect', async () => {
    const { info } = await serveBundle(bundle, { env: { FORESAIL_CONNECTION_AGE_SECONDS: '1' } });
    const connection = async () => (await post(info.url, TRIP)).headers.get('connection');
    expect(await connection()).toBe('keep-alive');
    await expect.poll(connection, patiently).toBe('close');
  });

  it('serves an exported folder, and never starts on a damaged one', async () => {
    const folder = temporaryFolder();
    await writeBundleFolder(bundle, folder);
    const server = await startServer(['serve', folder, '--port', '0']);
    expect((await post(server.info.url, TRIP, server.info.key)).status).toBe(200);
    await server.stop();

    const part = join(folder, 'parts', `${bundle.manifest.parts.find(({ name }) => name === 'scaler').id}.json`);
    writeFileSync(part, readFileSync(part, 'utf8').replace('0.2', '0.3'));
    expect(await runCli(['serve', folder, '--port', '0'])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/"scaler".*damaged/),
    });
  });

  it('sheds a burst it cannot take, and then answers again', async () => {
    const { info } = await serveBundle(bundle, { env: { FORESAIL_MAX_QUEUE_MS: '1' } });
    const body = JSON.stringify(randomTrips(5000));
    const answers = await Promise.all(Array.from({ length: 40 }, () => post(info.url, body)));
    expect(new Set(answers.map((answer) => answer.status))).toEqual(new Set([200, 503]));
    expect(answers.find((answer) => answer.status === 503).headers.get('retry-after')).toBe('1');
    await Promise.all(answers.map((answer) => answer.arrayBuffer()));
    expect((await post(info.url, body)).status).toBe(200);
  });

  it.runIf(process.platform === 'linux')('refuses the costliest bodies under a memory cap', async () => {
    const { info, child } = await serveBundle(bundle, { env: { NODE_OPTIONS: '--max-old-space-size=160' } });
    const most = 10 * 2 ** 20 - 16;
    const bodies = [
      '['.repeat(most),
      `[${'{},'.repeat(most / 3)}{}]`,
      `[${'0,'.repeat(most / 2)}0]`,
      ' '.repeat(5 * most),
    ];
    for (const body of bodies) expect((await post(info.url, body)).status).toBe(413);
    const invoke = async (body, type) =>
      (
        await fetch(`${info.url}/invocations`, {
          method: 'POST',
          body,
          headers: { authorization: `Bearer ${SERVED_KEY}`, 'content-type': type },
        })
      ).status;
    expect([
      await invoke(','.repeat(most), 'text/csv'),
      await invoke(`${'"'.repeat(most)}NaN`, 'application/json'),
    ]).toEqual([413, 400]);
    expect((await post(info.url, TRIP)).status).toBe(200);
    expect(residentMb(child.pid, 'VmHWM')).toBeLessThan(350);
  });
});

describe('with storage failing', async () => {
  const azurite = await startAzurite();
  const proxy = await startFaultProxy(azurite.port);
  afterAll(() => Promise.all([proxy.stop(), azurite.stop()]));

  it('a new scorer waits and becomes ready, and a running one keeps answering', async () => {
    const env = { ...azurite.newStoreEnv(proxy.port), FORESAIL_KEYS: SERVED_KEY, FORESAIL_STORE_TIMEOUT_SECONDS: '2' };
    await new StoreCatalog(openStore(undefined, { ...env, FORESAIL_STORE_TIMEOUT_SECONDS: '60' })).publish(
      'trips',
      bundle,
    );
    const url = `http://127.0.0.1:${await freePort()}`;
    const faults = ['reset', 'throttle', 'hang'];
    const waits = () => scorer.output.stderr.split('waiting for storage').length - 1;

    proxy.inject(faults[0]);
    const scorer = startCli(['serve', 'trips', '--port', new URL(url).port], { env });
    try {
      for (const fault of faults) {
        proxy.inject(fault);
        const before = waits();
        await expect.poll(waits, patiently).toBeGreaterThan(before);
        const answer = await post(url, TRIP);
        expect([await statusOf(`${url}/healthz`), await statusOf(`${url}/readyz`), answer.status]).toEqual([
          200, 503, 503,
        ]);
        expect(answer.headers.get('retry-after')).toBe('1');
      }
      proxy.inject();
      await expect.poll(() => statusOf(`${url}/readyz`), patiently).toBe(200);
      for (const fault of faults) {
        proxy.inject(fault);
        expect([await statusOf(`${url}/readyz`), (await post(url, TRIP)).status]).toEqual([200, 200]);
      }
      expect(scorer.output.stderr).not.toContain(azurite.key);
    } finally {
      await scorer.stop('SIGKILL');
    }
  });
});
