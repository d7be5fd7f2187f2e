import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it, vi } from 'vitest';
import { packagePath } from '../../shared/base/paths.ts';
import { writeBundleFolder } from '../../shared/catalog/bundle-folder.ts';
import { StoreCatalog } from '../../shared/catalog/index.ts';
import { openStore } from '../../shared/store/index.ts';
import { temporaryFolder } from '../../test/support/temporary.ts';
import { randomTrips, tripBundle } from '../../test/support/trip-model.ts';
import { testScorer } from '../scorer/scorer.support.ts';
import { loadModel } from './index.ts';

const bundle = tripBundle();
const [store, folder] = [temporaryFolder(), temporaryFolder()];
const trips = randomTrips(5);

beforeAll(async () => {
  vi.stubEnv('FORESAIL_STORE', store);
  await new StoreCatalog(openStore(store)).publish('trips', bundle);
  await writeBundleFolder(bundle, folder);
});

it('answers and refuses as /score does', async () => {
  const [model, scorer] = [await loadModel('trips'), await testScorer()];
  for (const records of [trips, trips[0], [], [{ ...trips[0], payment: 'never seen' }]]) {
    expect(model.score(records)).toStrictEqual((await scorer.score(records)).body);
  }
  const bad = [trips[0], { ...trips[1], fare: 'free' }];
  const { error } = (await scorer.score(bad)).body;
  expect(() => model.score(bad)).toThrow(expect.objectContaining({ code: 'invalid_input', message: error.message }));
});

it('loads an exported folder, and says what is missing', async () => {
  const exported = await loadModel(folder);
  expect(exported.score(trips)).toEqual({ ...(await loadModel('trips@1')).score(trips), model: bundle.id });
  await expect(loadModel('trisp')).rejects.toThrow('Did you mean "trips"');
  await expect(loadModel(temporaryFolder())).rejects.toThrow('holds no exported bundle');
});

it("is the package's entry point, and loads no server, database or cloud client", () => {
  const hooks = join(temporaryFolder(), 'hooks.mjs');
  writeFileSync(
    hooks,
    `export function resolve(name, context, next) {
      if (/^(express|pino|prom-client|@duckdb|@kubernetes|@azure)/.test(name)) throw new Error('loaded ' + name);
      return next(name, context);
    }`,
  );
  const script = `(await import('node:module')).register(${JSON.stringify(`file://${hooks}`)});
    const library = await import('foresail');
    const { model } = (await library.loadModel('trips')).score(${JSON.stringify(trips)});
    const guard = await import('express').catch((error) => error.message);
    console.log(JSON.stringify([Object.keys(library), model, guard]));`;
  const printed = execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: packagePath('.') });
  expect(JSON.parse(String(printed))).toEqual([['loadModel'], 'trips@1', 'loaded express']);
});
