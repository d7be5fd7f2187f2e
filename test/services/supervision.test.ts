import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { findCondition } from '../../shared/runtime/serving/status.ts';
import { lineBundle, weightsKey } from '../support/line-models.ts';
import { eventually, localPlatform, post, underLoad } from './support.ts';

const { catalog, store, cli, json, api, reaches, server, start, scratch } = localPlatform();
let url: string;
let key: string;

function processes() {
  const lines = execFileSync('ps', ['-A', '-o', 'pid=,ppid=,stat='], { encoding: 'utf8' }).trim().split('\n');
  const living = lines.map((line) => line.trim().split(/\s+/)).filter(([, , state]) => !state.startsWith('Z'));
  return living.map(([pid, parent]) => ({ pid: Number(pid), parent: Number(parent) }));
}

const childrenOf = (pid?: number) => processes().flatMap((one) => (one.parent === pid ? [one.pid] : []));
const scorers = () => childrenOf(server().child.pid);
const surviving = (pids: number[]) => processes().filter(({ pid }) => pids.includes(pid));
const serves = (model: string) =>
  reaches('tips', 'ready', ({ status }) => expect(status.serving?.model.name).toBe(model));

beforeAll(async () => {
  for (const slope of [1, 2, 3]) await catalog.publish('line', lineBundle(slope));
  await catalog.setAlias('line', 'production', 1);
  await api('POST', '', { name: 'tips', spec: { model: 'line@production' } });
  url = (await reaches('tips')).status.url ?? '';
  key = (await api('GET', '/tips/keys')).primary;
});

test('a moved alias is followed, unless it leads to a broken model', async () => {
  await store.put(weightsKey(lineBundle(3)), 'damaged');
  const { answers, failures } = await underLoad(url, key, async () => {
    await catalog.setAlias('line', 'production', 2);
    await serves('line@2');
    await catalog.setAlias('line', 'production', 3);
    const { status } = await reaches('tips', 'stalled');
    expect(findCondition(status, 'Ready')).toMatchObject({
      reason: 'ModelBroken',
      message: expect.stringContaining('line@3'),
    });
    expect((await api('POST', '/tips/rollback')).spec.model).toBe('line@2');
    await serves('line@2');
  });
  expect(failures).toEqual([]);
  expect(Object.keys(answers).sort()).toEqual(['line@1=1', 'line@2=2']);
});

test('a scorer that cannot start never takes over, and the command says why', async () => {
  // The registry checked this bundle when it was sound, so only the scorer finds the damage.
  await store.put(weightsKey(lineBundle(1)), 'damaged');
  const { code, stderr } = await cli('update', 'tips', '--model', 'line@1');
  expect(code).toBe(1);
  expect(stderr).toMatch(/A scorer failed: .*damaged.* line@2 is still serving/);
  expect((await (await post(url, key)).json()).model).toBe('line@2');
  await api('POST', '/tips/rollback');
  await serves('line@2');
});

test('a killed scorer is replaced, and its callers only wait', async () => {
  await eventually(() => expect(scorers()).toHaveLength(1));
  const [victim] = scorers();
  const { failures } = await underLoad(url, key, async () => {
    process.kill(victim, 'SIGKILL');
    await eventually(() => expect(scorers().filter((pid) => pid !== victim)).toHaveLength(1));
    await serves('line@2');
  });
  expect(failures).toEqual([]);
});

test('scaling adds and removes processes under load', async () => {
  const { failures } = await underLoad(url, key, async () => {
    expect((await json('scale', 'tips', '--replicas', '2')).status.readyReplicas).toBe(2);
    expect(scorers()).toHaveLength(2);
    await api('PATCH', '/tips', { spec: { minReplicas: 1 } });
    await eventually(() => expect(scorers()).toHaveLength(1));
  });
  expect(failures).toEqual([]);
});

test('a service comes back with its URL, keys and history, once its port is free', async () => {
  const before = scorers();
  expect(await server().stop()).toBe(0);
  expect(surviving(before)).toEqual([]);

  const squatter = createServer().listen(Number(new URL(url).port), '127.0.0.1');
  await once(squatter, 'listening');
  await start();
  expect(findCondition((await reaches('tips', 'stalled')).status, 'Ready')?.reason).toBe('PortInUse');
  squatter.close();

  const { status } = await serves('line@2');
  expect([status.url, status.history?.map(({ name }) => name)]).toEqual([url, ['line@2', 'line@1']]);
  expect((await post(url, key)).status).toBe(200);
  expect(statSync(join(store.location, 'secrets/services/tips.json')).mode & 0o077).toBe(0);
});

test('nothing is left behind when the registry is killed', async () => {
  await api('PATCH', '/tips', { spec: { workers: 2 } });
  await reaches('tips');
  await eventually(() => expect(scorers()).toHaveLength(1));
  const family = [...scorers(), ...childrenOf(scorers()[0])];
  expect(family).toHaveLength(3);
  await server().stop('SIGKILL');
  await eventually(() => expect(surviving(family)).toEqual([]));
  expect(readdirSync(scratch)).toEqual([]);
});
