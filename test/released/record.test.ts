// Writes this release's store for later ones to open: FORESAIL_RECORD_RELEASE=1 npx vitest run test/released/record
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { packagePath, packageVersion } from '../../shared/base/paths.ts';
import { openBundle, sealBundle } from '../../shared/model/bundle/index.ts';
import { openRemote } from '../../shared/store/index.ts';
import { caseFolders, draftOf, outcomesOf, readCase } from '../differential/harness.ts';
import { startPlatform } from '../jobs/support.ts';
import { startAzurite } from '../support/azurite.ts';
import { post } from '../support/served.ts';
import { temporaryFolder } from '../support/temporary.ts';
import { randomTrips, tipProbability } from '../support/trip-model.ts';

const trips = randomTrips(400).map((trip, row) => ({
  ...trip,
  fare: row % 19 === 0 ? null : trip.fare,
  note: ['quick ride', 'slow Ride home', 'café run'][row % 3],
  pickup: `2016-01-${10 + (row % 19)} ${10 + (row % 13)}:30:00`,
  tip: (row * 0.618) % 1 < tipProbability(trip) ? Math.round(trip.fare * 15) / 100 : 0,
}));
const rows = [...trips.slice(0, 40), { ...trips[1], payment: 'barter', note: null }];

// Read from blob storage, so that the records name no folder of the machine that wrote them.
const DATA = 'az://data/trips.jsonl';
const common = {
  data: { path: DATA },
  derive: { hour: 'hour(pickup)', perHead: 'CASE WHEN passengers > 1 THEN round(fare / passengers, 1) ELSE fare END' },
  features: { numeric: ['fare', 'perHead'], categorical: ['payment', 'hour'], text: ['note'], scale: true },
};
const PIPELINES = [
  {
    name: 'tipped',
    label: 'tip > 0',
    model: { type: 'logistic-regression' },
    tune: { folds: 2, grid: { regParam: [0.01, 0.3] } },
  },
  { name: 'tipped', label: 'tip > 0', model: { type: 'gbt-classifier', maxIter: 5 } },
  { name: 'tipped', label: 'tip > 0', model: { type: 'logistic-regression', regParam: 1 } },
  {
    name: 'size',
    label: "CASE WHEN tip = 0 THEN 'none' WHEN tip < 3 THEN 'small' ELSE 'large' END",
    model: { type: 'random-forest-classifier', numTrees: 5 },
  },
  {
    name: 'amount',
    label: undefined,
    features: { formula: 'tip ~ fare + payment:passengers' },
    model: { type: 'linear-regression' },
  },
  { name: 'amount', label: 'tip', model: { type: 'random-forest-regressor', numTrees: 5 } },
];

async function importRecordedCases(catalog) {
  const folder = temporaryFolder();
  execFileSync('tar', ['-xzf', packagePath('test/differential/fixtures/recorded.tar.gz'), '-C', folder]);
  const models = [];
  for (const library of readdirSync(folder)) {
    for (const path of caseFolders(join(folder, library))) {
      const recorded = readCase(path);
      const { model } = await catalog.publish(library, sealBundle(await draftOf(path, recorded)));
      models.push({ ref: model, rows: recorded.rows.slice(0, 40) });
    }
  }
  return models;
}

it.runIf(process.env.FORESAIL_RECORD_RELEASE)("records this release's store", { timeout: 900_000 }, async () => {
  const archive = packagePath(`test/released/fixtures/store-${packageVersion()}.tar.gz`);
  expect(existsSync(archive), 'a released store is never rewritten').toBe(false);
  const folder = temporaryFolder();
  const azurite = await startAzurite();
  onTestFinished(() => azurite.stop());
  const env = { ...azurite.newStoreEnv(), FORESAIL_STORE: join(folder, 'store') };
  const { store, key } = openRemote(DATA, env);
  await store.put(key, trips.map((trip) => JSON.stringify(trip)).join('\n'));
  const { catalog, client, foresail, ...platform } = await startPlatform(env);
  onTestFinished(() => void platform.stop());

  for (const pipeline of PIPELINES) {
    expect(await platform.run({ kind: 'train', pipeline: { ...common, ...pipeline } })).toMatchObject({
      status: 'succeeded',
    });
  }
  await platform.run({ kind: 'train', pipeline: { ...common, ...PIPELINES[1], label: 'nowhere' } });
  await catalog.deleteVersion('tipped', 3);
  await catalog.setAlias('tipped', 'production', 1);
  const job = await platform.run({
    kind: 'predict',
    models: ['tipped@production'],
    input: DATA,
    out: 'az://data/scores.csv',
  });
  await client.request('POST', '/v1/triggers', { body: { name: 'leap-day', schedule: '0 0 29 2 *', job: job.spec } });
  const service = await foresail('service', 'create', 'tips', '--model', 'tipped@production', '--shadow', 'tipped@2');

  const trained = ['tipped@production', 'tipped', 'size', 'amount@1', 'amount@2'].map((ref) => ({ ref, rows }));
  const models = [];
  for (const model of [...trained, ...(await importRecordedCases(catalog))]) {
    const outcomes = outcomesOf(openBundle((await catalog.load(model.ref)).bundle).model, model.rows);
    models.push({ ...model, expected: outcomes });
  }
  const reports = (await catalog.listRuns()).items.flatMap(({ id, metrics }) =>
    metrics ? `/v1/runs/${id}/report` : [],
  );
  const routes = {};
  for (const route of ['/v1/models', '/v1/models/tipped/versions', '/v1/runs', '/v1/jobs', ...reports])
    routes[route] = await client.request('GET', route);
  const { nextAt: _, ...trigger } = await client.request('GET', '/v1/triggers/leap-day');
  const { primary, secondary } = await client.request('GET', '/v1/services/tips/keys');
  Object.assign(routes, {
    '/v1/triggers/leap-day': { name: trigger.name, schedule: trigger.schedule, job: trigger.job },
    '/v1/services/tips': { spec: service.spec },
    '/v1/services/tips/keys': { primary, secondary },
  });
  const { model, classes } = await (await post(service.status.url, rows[0], primary)).json();
  const answers = {
    models,
    routes,
    nextVersion: 4,
    job: { id: job.id, log: await platform.log(job.id) },
    service: { url: service.status.url, key: primary, row: rows[0], answer: { model, classes } },
  };
  await platform.stop();
  writeFileSync(join(folder, 'answers.json'), JSON.stringify(answers));
  mkdirSync(join(archive, '..'), { recursive: true });
  execFileSync('tar', ['-czf', archive, '-C', folder, 'store', 'answers.json']);
});
