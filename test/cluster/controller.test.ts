import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { watchForever } from '../../services/controller/watch.ts';
import { packagePath } from '../../shared/base/paths.ts';
import { createLogger } from '../../shared/runtime/http/index.ts';
import { connectCluster, KINDS } from '../../shared/runtime/kubernetes/index.ts';
import { lineBundle } from '../support/line-models.ts';
import { temporaryFolder } from '../support/temporary.ts';
import { VALUES } from './support/install.ts';
import { foresail, withCatalog } from './support/platform.ts';
import { hasEvent, podIdentities, reaches, resource, SMALL_POD, serving } from './support/services.ts';
import {
  apply,
  CHART,
  eventually,
  get,
  helm,
  kubectl,
  NAMESPACE,
  patch,
  podsOf,
  secretValue,
  serveLocally,
} from './support/tools.ts';

const change = (spec: object) => patch('scoringservice/plain', { spec });
const leader = async () => (await get('lease/foresail-controller')).spec.holderIdentity.split('_')[0];

beforeAll(() => withCatalog((catalog) => catalog.publish('wide', lineBundle(7, { names: ['x', 'z'] }))));
afterAll(() => kubectl('delete', 'scoringservices', 'plain', 'taken', '--ignore-not-found'));

test('a service waits for its model, with keys that its user brought', async () => {
  const metadata = { name: 'plain-keys', labels: { 'foresail.dev/service': 'plain' } };
  await apply({ apiVersion: 'v1', kind: 'Secret', metadata, stringData: { primary: 'a-key-of-my-own' } });
  await apply(resource('plain', { model: 'plain', ...SMALL_POD }));
  expect((await reaches('plain', 'ModelNotFound')).message).toContain('no model "plain"');
  await hasEvent('plain', { type: 'Warning', reason: 'ModelNotFound' });

  await withCatalog((catalog) => catalog.publish('plain', lineBundle(5)));
  await reaches('plain', 'Serving', serving('plain@1'));
  await hasEvent('plain', { type: 'Normal', reason: 'Serving' });
  expect(await foresail('service', 'keys', 'plain')).toEqual({
    primary: 'a-key-of-my-own',
    secondary: expect.stringMatching(/^[0-9a-f]{64}$/),
    pendingReplicas: 0,
  });
});

test('a missing model, an unfit candidate or a spec that Kubernetes refuses leaves the pods alone', async () => {
  const pods = await podIdentities('plain');
  await change({ model: 'plain@9' });
  await reaches('plain', 'ModelNotFound', serving('plain@1'));
  await change({ model: 'plain', canary: { model: 'wide', percent: 10 } });
  expect((await reaches('plain', 'IncompatibleCandidate')).message).toContain('needs "z"');
  await change({ canary: null, resources: { limits: { cpu: '10m' } } });
  expect((await reaches('plain', 'InvalidSpec')).message).toContain('cpu limit');
  await change({ resources: { limits: null }, placement: { affinity: { nodeAfinity: {} } } });
  expect((await reaches('plain', 'InvalidSpec')).message).toContain('nodeAfinity');
  await change({ placement: { affinity: null, nodeSelector: { pool: 'none' } } });
  await reaches('plain', 'Unschedulable', { readyReplicas: 1 });
  await change({ placement: null });
  await reaches('plain');
  await expect(foresail('service', 'update', 'plain', '--canary', 'wide')).rejects.toThrow('needs "z"');
  expect(await podIdentities('plain')).toEqual(pods);
});

test('the API server refuses a malformed resource, and accepts the samples', async () => {
  await expect(apply(resource('bad', { model: 'a', minReplicas: 3, maxReplicas: 2 }))).rejects.toThrow(
    'must not be below',
  );
  await expect(apply(resource('bad', { model: 'a', minReplica: 3 }))).rejects.toThrow('minReplica');
  await expect(apply(resource('1.bad', { model: 'a' }))).rejects.toThrow('starting with a letter');
  const accepted = await kubectl('apply', '--dry-run=server', '--filename', packagePath('manifests/samples'));
  expect(accepted.trim().split('\n')).toHaveLength(3);
});

test("someone else's object is never overwritten", async () => {
  await kubectl('create', 'service', 'clusterip', 'taken', '--tcp=5432');
  const before = await get('service/taken');
  await apply(resource('taken', { model: 'plain', ...SMALL_POD }));
  expect((await reaches('taken', 'NameTaken')).message).toContain('A Service named taken');
  await kubectl('delete', 'scoringservice/taken');
  expect(await get('service/taken')).toEqual(before);
  await kubectl('delete', 'service/taken');
});

test('drift is repaired', async () => {
  const key = await secretValue('plain-keys', 'primary');
  await kubectl('delete', 'service/plain', 'hpa/plain', 'pdb/plain');
  await eventually(() => get('service/plain', 'hpa/plain', 'pdb/plain'), 30);

  const { template } = (await get('deployment/plain')).spec;
  await kubectl('set', 'env', 'deployment/plain', 'FORESAIL_MODEL=other');
  await eventually(async () => expect((await get('deployment/plain')).spec.template).toEqual(template), 30);

  await kubectl('scale', 'deployment/plain', '--replicas=0');
  await eventually(async () => expect((await get('deployment/plain')).spec.replicas).toBe(1), 30);

  await patch('secret/plain-keys', { data: { secondary: null } });
  await eventually(() => secretValue('plain-keys', 'secondary'), 30);
  expect(await secretValue('plain-keys', 'primary')).toBe(key);
  await reaches('plain');
});

test('of two controllers one leads, and the other takes over', async () => {
  const names = (await podsOf('app.kubernetes.io/component=controller')).map((pod) => pod.metadata.name);
  const logs = await Promise.all(names.map((name) => kubectl('logs', name)));
  const first = await leader();
  expect(names).toHaveLength(2);
  expect(names.filter((_, at) => logs[at].includes('"Leading"'))).toEqual([first]);

  await kubectl('delete', 'pod', first);
  await change({ targetCpuPercent: 90 });
  await reaches('plain');
  expect(await leader()).not.toBe(first);
});

test('a lease whose holder died without a word is taken over, and its old holder stands down meanwhile', async () => {
  const first = await leader();
  await patch('lease/foresail-controller', { spec: { holderIdentity: 'vanished_0' } });
  await eventually(async () => expect(await kubectl('logs', first)).toContain('No longer leading'));
  await eventually(async () => expect(await leader()).not.toBe('vanished'));
  await change({ targetCpuPercent: 80 });
  await reaches('plain');
});

test('a watch that is dropped is opened again, and hears what it missed', async () => {
  let proxy = await serveLocally('proxy', '--port=0');
  const kubeconfig = join(temporaryFolder(), 'config');
  const cluster = { server: `http://127.0.0.1:${proxy.port}`, 'insecure-skip-tls-verify': true };
  const contexts = [{ name: 'proxy', context: { cluster: 'proxy', user: 'proxy' } }];
  const config = { clusters: [{ name: 'proxy', cluster }], users: [{ name: 'proxy', user: {} }], contexts };
  writeFileSync(kubeconfig, JSON.stringify({ ...config, 'current-context': 'proxy' }));
  vi.stubEnv('KUBECONFIG', kubeconfig);
  const context = { cluster: await connectCluster(NAMESPACE, 'test'), log: createLogger('test', 'silent') };
  vi.unstubAllEnvs();

  const stop = new AbortController();
  const heard: number[] = [];
  const onChange = ({ spec }) => heard.push(spec.targetCpuPercent);
  const watching = watchForever(context, { kind: KINDS.scoringService, onChange, signal: stop.signal });
  try {
    await eventually(() => expect(heard).toContain(80));
    await proxy.close();
    await change({ targetCpuPercent: 75 });
    expect(heard).not.toContain(75);
    proxy = await serveLocally('proxy', `--port=${proxy.port}`);
    await eventually(() => expect(heard).toContain(75));
  } finally {
    stop.abort();
    await Promise.all([watching, proxy.close()]);
  }
});

test('a service gets an Ingress while the chart names a domain', async () => {
  const upgrade = (values = {}) =>
    helm(['upgrade', 'foresail', CHART, '--wait', '--timeout', '10m'], { ...VALUES, ...values });
  await upgrade({ ingress: { className: 'none', services: { domain: 'models.test', tlsSecret: 'wildcard' } } });
  await reaches('plain', 'Serving', { url: 'https://plain.models.test' });
  expect((await get('ingress/plain')).spec.rules[0].host).toBe('plain.models.test');
  await upgrade();
  await reaches('plain', 'Serving', { url: `http://plain.${NAMESPACE}.svc` });
  expect((await get('ingresses')).items).toEqual([]);
});
