// One service from training to deletion. Each test starts where the one before it ended.
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, expect, test } from 'vitest';
import { podTemplate } from '../../shared/runtime/kubernetes/index.ts';
import { runJson } from '../support/cli.ts';
import { lineBundle, weightsKey } from '../support/line-models.ts';
import { temporaryFolder } from '../support/temporary.ts';
import { scoreInside, startCaller, underLoad } from './support/callers.ts';
import { TRAINING_DATA, VALUES } from './support/install.ts';
import { foresail, foresailText, withBlobs, withCatalog, withRegistry } from './support/platform.ts';
import { hasEvent, podIdentities, reaches, scorersOf, serving } from './support/services.ts';
import {
  apply,
  CHART,
  CRD,
  eventually,
  get,
  helm,
  imageOf,
  kubectl,
  NAMESPACE,
  patch,
  secretValue,
} from './support/tools.ts';

const url = `http://line.${NAMESPACE}.svc`;
/** What each version predicts for x = 1. */
const [V1, V2, V3] = ['line@1=3', 'line@2=20', 'line@3=30'];
let keys: { primary: string; secondary: string };

const moveAlias = (version: number) => withCatalog((catalog) => catalog.setAlias('line', 'production', version));

/** Fails on any failed request, and unless the answers were exactly these. */
async function withoutFailures(expected: string[], action: () => Promise<unknown>, load = {}) {
  const { answers, failures } = await underLoad({ url, key: keys.primary, ...load }, action);
  expect(failures).toEqual([]);
  expect(Object.keys(answers).sort()).toEqual(expected);
  return answers;
}

beforeAll(startCaller);

test('the install passes helm test', async () => {
  expect(await helm(['test', 'foresail', '--logs'])).toContain('ok: the registry reaches Kubernetes');
});

test('a training Job writes its model to Azurite', async () => {
  const pipeline = {
    name: 'line',
    data: { path: TRAINING_DATA },
    label: 'y',
    features: { numeric: ['x'] },
    model: { type: 'linear-regression' },
  };
  await apply({
    apiVersion: 'v1',
    kind: 'ConfigMap',
    metadata: { name: 'line' },
    data: { 'line.json': JSON.stringify(pipeline) },
  });
  const { env } = (await get('deployment/foresail-registry')).spec.template.spec.containers[0];
  const template = podTemplate(JSON.parse(env.find(({ name }) => name === 'FORESAIL_POD_SETTINGS').value), {
    labels: { 'app.kubernetes.io/name': 'foresail' },
    container: {
      name: 'train',
      image: imageOf('trainer'),
      args: ['train', '/pipeline/line.json'],
      volumeMounts: [{ name: 'pipeline', mountPath: '/pipeline' }],
    },
    volumes: [{ name: 'pipeline', configMap: { name: 'line' } }],
    spec: { restartPolicy: 'Never' },
  });
  await apply({ apiVersion: 'batch/v1', kind: 'Job', metadata: { name: 'line' }, spec: { backoffLimit: 0, template } });
  await eventually(async () => expect((await get('job/line')).status.conditions).toBeDefined());
  expect((await get('job/line')).status.succeeded, await kubectl('logs', 'job/line')).toBe(1);

  const { manifest } = await withCatalog((catalog) => catalog.resolve('line@1'));
  expect(await withBlobs('az://foresail', (store) => store.head(`manifests/${manifest}`))).toBeDefined();
  await withCatalog(async (catalog) => {
    for (const slope of [20, 30, 40]) await catalog.publish('line', lineBundle(slope));
  });
  await moveAlias(1);
});

test('a service becomes ready, and kubectl get says so', async () => {
  const options = ['--model', 'line@production', '--cpu', '100m', '--target-cpu', '50', '--max', '1'];
  const { status } = await foresail('service', 'create', 'line', ...options);
  keys = await foresail('service', 'keys', 'line');
  const row = (await kubectl('get', 'scoringservice/line', '--no-headers')).trim().split(/\s+/);
  const { manifest } = status.resolved.model;
  expect(row.slice(0, -1)).toEqual([
    'line',
    'line@production',
    manifest.slice(0, 12),
    'True',
    'Serving',
    '1',
    '1',
    url,
  ]);
  expect((await scorersOf('line'))[0].spec.containers[0].env).toContainEqual({
    name: 'FORESAIL_MODEL',
    value: manifest,
  });
});

test('it answers 401 without a key, and predictions with either', async () => {
  await eventually(async () => expect((await scoreInside(url)).status).toBe(401));
  expect((await scoreInside(url, 'wrong')).status).toBe(401);
  for (const key of [keys.primary, keys.secondary]) {
    const body = { model: 'line@1', predictions: [{ prediction: expect.closeTo(3, 6) }] };
    expect(await scoreInside(url, key)).toEqual({ status: 200, body });
  }
});

test('from outside the cluster, the printed curl line works and a file is scored', async () => {
  await withRegistry(async (env) => {
    const { curl } = await runJson(['service', 'usage', 'line'], { env });
    const answer = execFileSync('sh', ['-c', curl], { encoding: 'utf8', env: { PATH: process.env.PATH } });
    expect(JSON.parse(answer)).toMatchObject({ model: 'line@1', predictions: [{ prediction: expect.any(Number) }] });
  });
  const file = join(temporaryFolder(), 'rows.csv');
  writeFileSync(file, 'x\n1\n2\n3\n');
  const { predictions } = await foresail('service', 'score', 'line', file, '--batch-size', '2');
  expect(predictions).toEqual([3, 5, 7].map((value) => ({ prediction: expect.closeTo(value, 6) })));
});

test('load makes the autoscaler add a pod, which gets traffic', async () => {
  // First at rest, so that it is the load that adds the pod and not the cost of starting.
  await eventually(async () => {
    const [metric] = (await get('hpa/line')).status.currentMetrics;
    expect(metric.containerResource.current.averageUtilization).toBeLessThan(40);
  });
  await foresail('service', 'scale', 'line', '--max', '2');
  await sleep(20_000);
  const idle = await scorersOf('line');
  expect(idle).toHaveLength(1);

  const addedPodIsUsed = async () => {
    const added = (await scorersOf('line')).find((pod) => pod.metadata.uid !== idle[0].metadata.uid);
    const script = "fetch('http://127.0.0.1:9090/stats').then((answer) => answer.text()).then(console.log)";
    const stats = JSON.parse(await kubectl('exec', added.metadata.name, '--', 'node', '--eval', script));
    expect(stats.models[0].requests).toBeGreaterThan(100);
  };
  await withoutFailures([V1], () => eventually(addedPodIsUsed, 400), { pauseMs: 10, rows: 500 });

  const { metadata, spec } = await get('deployment/line', '--show-managed-fields');
  const ours = metadata.managedFields.find(({ manager }) => manager === 'foresail-controller');
  expect([spec.replicas, ours.fieldsV1['f:spec']['f:replicas']]).toEqual([2, undefined]);
  await foresail('service', 'scale', 'line', '--replicas', '2');
});

test('moving the alias rolls the service with no failed request', async () => {
  await withoutFailures([V1, V2], async () => {
    await moveAlias(2);
    await reaches('line', 'Serving', { ...serving('line@2'), readyReplicas: 2 });
  });
  await expect(withCatalog((catalog) => catalog.deleteVersion('line', 2))).rejects.toMatchObject({ kind: 'conflict' });
});

test('a rollback costs no failed request', async () => {
  await withoutFailures([V1, V2], async () => {
    expect((await foresail('service', 'rollback', 'line')).status).toMatchObject(serving('line@1'));
  });
  expect((await scoreInside(url, keys.primary)).body.model).toBe('line@1');
});

test('both keys are rotated with no failed request and no restart', async () => {
  const pods = await podIdentities('line');
  for (const [replaced, used] of [
    ['primary', 'secondary'],
    ['secondary', 'primary'],
  ]) {
    const before = keys;
    const rotate = async () => {
      keys = await foresail('service', 'keys', 'line', '--regenerate', replaced);
    };
    await withoutFailures([V1], rotate, { key: before[used] });
    expect(keys[used]).toBe(before[used]);
    expect((await scoreInside(url, before[replaced])).status).toBe(401);
    expect((await scoreInside(url, keys[replaced])).status).toBe(200);
  }
  expect(await podIdentities('line')).toEqual(pods);
});

test('a deleted pod costs no failed request', async () => {
  await withoutFailures([V1], async () => {
    await kubectl('delete', 'pod', (await scorersOf('line'))[0].metadata.name);
    await reaches('line', 'Serving', { readyReplicas: 2 });
  });
});

test('a broken model never takes traffic, whether the controller or a pod finds it out', async () => {
  const pods = await podIdentities('line');
  await withoutFailures([V1], async () => {
    await withBlobs('az://foresail', (store) => store.put(weightsKey(lineBundle(40)), 'damaged'));
    await moveAlias(4);
    await patch('scoringservice/line', { spec: { model: 'line@production' } });
    expect((await reaches('line', 'ModelBroken', serving('line@1'))).message).toMatch(/line@4.*damaged/);
    await hasEvent('line', { type: 'Warning', reason: 'ModelBroken' });
    expect(await podIdentities('line')).toEqual(pods);

    // The controller checked version 2 while it was sound, so this time pods are started on it.
    await withBlobs('az://foresail', (store) => store.put(weightsKey(lineBundle(20)), 'damaged'));
    await patch('scoringservice/line', { spec: { model: 'line@2' } });
    expect((await reaches('line', 'ReplicaFailed', serving('line@1'))).message).toMatch(
      /Pod line-\S+ failed: .*damaged/,
    );
    expect((await foresailText('service', 'show', 'line')).stdout).toMatch(/stalled \(ReplicaFailed\).*damaged/);
    await hasEvent('line', { type: 'Warning', reason: 'ReplicaFailed' });
    expect((await foresail('service', 'rollback', 'line')).status).toMatchObject(serving('line@1'));
  });
  expect(await podIdentities('line')).toEqual(pods);
});

test('a 10% canary gets about 10%, and is promoted under load with no failed request', async () => {
  await withoutFailures([V1, V3], async () => {
    await foresail('service', 'update', 'line', '--canary', 'line@3', '--percent', '10');
    const answers = await withoutFailures([V1, V3], () => sleep(20_000), { pauseMs: 15 });
    const total = answers[V1] + answers[V3];
    expect(total).toBeGreaterThan(500);
    // Within five standard deviations.
    expect(Math.abs(answers[V3] / total - 0.1)).toBeLessThan(5 * Math.sqrt(0.09 / total));

    const { traffic } = await foresail('service', 'show', 'line');
    expect(traffic).toMatchObject({ replicas: 2, models: [{ model: 'line@1' }, { model: 'line@3', role: 'canary' }] });
    // Every row has x = 1, which is far from the training data.
    expect(traffic.models[0].psi).toBeGreaterThan(1);
    await foresail('service', 'promote', 'line');
  });
  await withoutFailures([V3], () => sleep(1000));
});

test('scoring goes on, and a lost pod is replaced, with the registry and the controller down', async () => {
  const scale = (name: string, replicas: number) =>
    kubectl('scale', `deployment/foresail-${name}`, `--replicas=${replicas}`);
  try {
    await withoutFailures([V3], async () => {
      await Promise.all([scale('registry', 0), scale('controller', 0)]);
      await kubectl(
        'wait',
        'pods',
        '--for=delete',
        '--selector=app.kubernetes.io/component in (registry,controller)',
        '--timeout=2m',
      );
      await kubectl('delete', 'pod', (await scorersOf('line'))[0].metadata.name);
      await eventually(async () => expect((await get('deployment/line')).status.readyReplicas).toBe(2));
    });
  } finally {
    await Promise.all([scale('registry', 1), scale('controller', VALUES.controller.replicas)]);
  }
});

test('two helm upgrades keep tokens, keys and data, upgrade the definition, and fail no request', async () => {
  const secrets = () =>
    Promise.all([
      secretValue('foresail-tokens', 'admin'),
      secretValue('foresail-tokens', 'read'),
      secretValue('foresail-storage', 'connectionString'),
      secretValue('line-keys', 'primary'),
      secretValue('line-keys', 'secondary'),
    ]);
  const versions = () => withCatalog((catalog) => catalog.listVersions('line'));
  const before = [await secrets(), await versions()];

  const later = temporaryFolder();
  cpSync(CHART, later, { recursive: true });
  const definition = join(later, 'files/scoringservice.yaml');
  writeFileSync(definition, readFileSync(definition, 'utf8').replace(/- scoring$/m, '- later'));

  // A pod annotation replaces every pod, Azurite's included.
  for (const [chart, shortName] of [
    [later, 'later'],
    [CHART, 'scoring'],
  ]) {
    await withoutFailures([V3], async () => {
      await helm(['upgrade', 'foresail', chart, '--wait', '--timeout', '10m'], {
        ...VALUES,
        podAnnotations: { shortName },
      });
      await eventually(async () => {
        const { items } = await get('pods', '--selector', 'foresail.dev/service=line');
        expect(items.map((pod) => pod.metadata.annotations.shortName)).toEqual([shortName, shortName]);
      });
      await reaches('line');
    });
    expect([await secrets(), await versions()]).toEqual(before);
    expect((await get(CRD)).spec.names.shortNames).toEqual([shortName]);
  }
});

test('deleting the resource removes all it made, and frees its model', async () => {
  const kinds = 'deployments,replicasets,pods,services,secrets,hpa,pdb,endpointslices';
  const made = async () => (await get(kinds, '--selector', 'foresail.dev/service=line')).items.map(({ kind }) => kind);
  expect(new Set(await made()).size).toBe(kinds.split(',').length);
  await expect(withCatalog((catalog) => catalog.deleteVersion('line', 3))).rejects.toThrow(`service ${NAMESPACE}/line`);
  await foresail('service', 'delete', 'line');
  await eventually(async () => expect(await made()).toEqual([]));
  await withCatalog((catalog) => catalog.deleteVersion('line', 3));
});
