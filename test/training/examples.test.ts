import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { packagePath } from '../../shared/base/paths.ts';
import { StoreCatalog } from '../../shared/catalog/index.ts';
import { openRemote, openStore } from '../../shared/store/index.ts';
import { startAzurite } from '../support/azurite.ts';
import { runJson } from '../support/cli.ts';
import { describeWithReferenceData, referencePath } from '../support/reference-data.ts';
import { scoreOverHttp } from '../support/scoring.ts';
import { temporaryFolder } from '../support/temporary.ts';

const SYSTEMS = ['20 25', '4 15', '16 9', '9 22', '17 10', '7 22'].map((SystemInfo) => ({ SystemInfo }));
const PUBLISHED = [0.5001, 0.4984, 0.5215, 0.5451, 0.5075, 0.4985];
const CONVERGED = [0.499862, 0.498153, 0.521329, 0.544952, 0.5073, 0.498299];

const TRIP = {
  tpepPickupDateTime: '2016-01-06 12:09:13',
  tpepDropoffDateTime: '2016-01-06T12:22:14Z',
  passengerCount: 1,
  tripDistance: 2.09,
  fareAmount: 10.5,
};

const train = (env, example, data, ...flags) =>
  runJson(['train', packagePath(`examples/${example}/pipeline.yaml`), '--data', data, ...flags], { env });

async function largestGap(env, model, expected) {
  const { classes, predictions, statusWithoutKey } = await scoreOverHttp(model, SYSTEMS, { env });
  expect([statusWithoutKey, classes, predictions.length]).toEqual([401, [false, true], expected.length]);
  return Math.max(...predictions.map(({ probability }, at) => Math.abs(probability[1] - expected[at])));
}

async function checkTaxiTip(env, data) {
  const trained = await train(env, 'taxi-tip', data);
  expect(trained.rows).toEqual({ read: 5000, rejected: 0, train: 3448, test: 1478 });
  expect(trained.metrics.test.areaUnderROC).toBeGreaterThanOrEqual(0.95);
  const byCardAndCash = [1, 2].map((paymentType) => ({ ...TRIP, paymentType }));
  const answer = await scoreOverHttp(trained.model, byCardAndCash, { env });
  expect(answer).toMatchObject({ status: 200, predictions: [{ prediction: true }, { prediction: false }] });
  return trained.manifest;
}

describeWithReferenceData('the examples on their real data', () => {
  const local = { FORESAIL_STORE: temporaryFolder() };
  const hvac = referencePath('hvac/HVAC.csv');
  const taxi = referencePath('taxi/yellow-2016.csv');
  let azurite;
  beforeAll(async () => {
    azurite = await startAzurite();
  });
  afterAll(() => azurite?.stop());

  it('building temperature gives the published probabilities, and the same model from a spreadsheet copy', async () => {
    const clean = await train(local, 'building-temperature', hvac);
    expect(clean.rows).toEqual({ read: 8000, rejected: 0, train: 8000, test: 0 });
    expect(await largestGap(local, clean.model, PUBLISHED)).toBeLessThan(0.001);
    const resaved = await train(local, 'building-temperature', referencePath('hvac/HVAC-bom-crlf-ddmmyyyy.csv'));
    expect(resaved.manifest).toBe(clean.manifest);
  });

  it('building temperature converges at 100 iterations, with the store on Azurite', async () => {
    const env = azurite.newStoreEnv();
    const { model } = await train(env, 'building-temperature', hvac, '--set', 'model.maxIter=100');
    expect(await largestGap(env, model, CONVERGED)).toBeLessThan(0.00005);
  });

  it('taxi tip takes raw timestamps, and is the same model with its data and store on Azurite', async () => {
    const manifest = await checkTaxiTip(local, taxi);
    const env = azurite.newStoreEnv();
    const { store, key } = openRemote('az://trips/2016/yellow.csv', env);
    await store.put(key, readFileSync(taxi));
    expect(await checkTaxiTip(env, 'az://trips/2016')).toBe(manifest);

    const { run } = await train(env, 'taxi-tip', 'az://trips/2016', '--set', 'model.regParam=0.1');
    const { details } = await new StoreCatalog(openStore(undefined, env)).getRun(run);
    expect(details.reusedPreparedData).toBe(true);
  });
});
