import { afterAll, describe, expect, it, vi } from 'vitest';
import { startRegistry } from '../../services/registry/server.ts';
import { invalid } from '../../shared/base/errors.ts';
import { RegistryCatalog, RegistryClient } from '../../shared/catalog/client/index.ts';
import { allItems, type Catalog, newRunId, StoreCatalog, startRun } from '../../shared/catalog/index.ts';
import { openBundle } from '../../shared/model/bundle/index.ts';
import { createLogger } from '../../shared/runtime/http/index.ts';
import type { Store } from '../../shared/store/index.ts';
import { bothStores } from '../support/stores.ts';
import { partId, tinyBundle } from './bundles.support.ts';

const [one, two] = [tinyBundle(1), tinyBundle(2, 5)];
const [directory, azurite] = bothStores().kinds;
const registries = [];
afterAll(() => Promise.all(registries.map((registry) => registry.close())));

async function throughRegistry(store: Store): Promise<Catalog> {
  const tokens = { admin: ['admin'], read: [] };
  const registry = await startRegistry({ store, tokens, port: 0, log: createLogger('test', 'silent') });
  registries.push(registry);
  return new RegistryCatalog(new RegistryClient(registry.url, 'admin'));
}

const direct = async (store: Store): Promise<Catalog> => new StoreCatalog(store);

describe.each([
  { ...directory, open: direct },
  { ...azurite, open: direct },
  { ...directory, kind: 'a registry', open: throughRegistry },
])('the catalog on $kind', ({ newStore, open }) => {
  async function withVersions(count: number) {
    const store = newStore();
    const catalog = await open(store);
    for (let version = 1; version <= count; version++) await catalog.publish('tips', version % 2 ? one : two);
    return { store, catalog };
  }

  it('resolves and loads every kind of reference', async () => {
    const { catalog } = await withVersions(2);
    await catalog.setAlias('tips', 'production', 1);
    const first = { model: 'tips@1', name: 'tips', version: 1, manifest: one.id };
    expect(await catalog.resolve('tips@1')).toEqual(first);
    expect(await catalog.resolve('tips@production')).toEqual(first);
    expect(await catalog.resolve('tips')).toMatchObject({ model: 'tips@2', manifest: two.id });
    expect(await catalog.load(one.id)).toEqual({ model: one.id, manifest: one.id, bundle: one });
    expect(await catalog.getManifest(two.id)).toEqual(two.manifest);

    await expect(catalog.resolve('tip')).rejects.toThrow(/no model "tip".*Did you mean "tips"/);
    await expect(catalog.resolve('tips@3')).rejects.toMatchObject({ kind: 'not-found', code: 'version_not_found' });
    await expect(catalog.resolve('tips@productio')).rejects.toThrow('Did you mean "production"');
    await expect(catalog.resolve('tips@latest')).rejects.toThrow('write just tips');
    await expect(catalog.resolve('tips:1')).rejects.toThrow('follows "@"');
    await expect(catalog.resolve('tips@constructor')).rejects.toMatchObject({ code: 'alias_not_found' });
    await expect(catalog.resolve('0'.repeat(64))).rejects.toMatchObject({ code: 'manifest_not_found' });
  });

  it('lists in pages, keeping names that differ by case apart', async () => {
    const { catalog } = await withVersions(4);
    await catalog.publish('Tips', one);
    await catalog.publish('tips-2', one);
    await catalog.deleteVersion('tips', 3);
    const first = await catalog.listVersions('tips', { limit: 2 });
    expect(first.items.map(({ version }) => version)).toEqual([4, 2]);
    expect(await catalog.listVersions('tips', { limit: 2, cursor: first.next })).toEqual({
      items: [await catalog.getVersion('tips', 1)],
    });
    const models = await allItems((page) => catalog.listModels({ ...page, limit: 2 }));
    expect(Object.fromEntries(models.map(({ name, versions }) => [name, versions]))).toEqual({
      Tips: 1,
      tips: 3,
      'tips-2': 1,
    });
  });

  it('moves an alias only from where the caller expects it', async () => {
    const { catalog } = await withVersions(2);
    const moved = { kind: 'conflict', code: 'alias_moved' };
    expect(await catalog.setAlias('tips', 'live', 1, { expected: null })).toMatchObject({ version: 1, previous: null });
    await expect(catalog.setAlias('tips', 'live', 2, { expected: null })).rejects.toMatchObject(moved);
    expect(await catalog.setAlias('tips', 'live', 2, { expected: 1 })).toMatchObject({ version: 2, previous: 1 });
    await expect(catalog.setAlias('tips', 'live', 9)).rejects.toMatchObject({ code: 'version_not_found' });
    await expect(catalog.removeAlias('tips', 'live', { expected: 1 })).rejects.toMatchObject(moved);
    await expect(catalog.removeAlias('tips', 'live', { expected: null })).rejects.toMatchObject(moved);
    expect(await catalog.removeAlias('tips', 'live')).toMatchObject({ version: null, previous: 2 });
    await expect(catalog.removeAlias('tips', 'live')).rejects.toMatchObject({ code: 'alias_not_found' });
  });

  it('refuses to delete what an alias or a service uses, and never gives a number twice', async () => {
    const { catalog, store } = await withVersions(2);
    const { holds } = new StoreCatalog(store);
    await catalog.setAlias('tips', 'live', 2);
    await expect(catalog.deleteVersion('tips', 2)).rejects.toThrow('tips@2 is in use by the alias "live"');
    await catalog.removeAlias('tips', 'live');
    for (const ref of ['tips@2', two.id]) {
      await holds.set('service "web"', [await catalog.resolve(ref)]);
      await expect(catalog.deleteVersion('tips', 2)).rejects.toThrow('in use by service "web"');
    }
    await holds.release('service "web"');
    await catalog.deleteVersion('tips', 2);

    await expect(catalog.resolve('tips@2')).rejects.toThrow('tips@2 was deleted');
    await expect(catalog.setAlias('tips', 'live', 2)).rejects.toThrow('tips@2 was deleted');
    await expect(holds.set('late', [{ model: 'tips@2', manifest: two.id }])).rejects.toThrow('tips@2 was deleted');
    expect(await holds.list()).toEqual([]);
    expect((await catalog.resolve('tips')).version).toBe(1);
    await catalog.deleteVersion('tips', 1);
    expect(await catalog.listModels()).toEqual({ items: [] });
    expect((await catalog.publish('tips', one)).version).toBe(3);
  });

  it('publishes once per idempotency key', async () => {
    const { catalog } = await withVersions(0);
    const again = (bundle = one) => catalog.publish('tips', bundle, { idempotencyKey: 'job-7' });
    expect(await Promise.all([again(), again()])).toMatchObject([{ version: 1 }, { version: 1 }]);
    await catalog.publish('tips', one);
    expect((await again()).version).toBe(1);
    await expect(again(two)).rejects.toMatchObject({ code: 'idempotency_key_reused' });
    expect((await catalog.getModel('tips')).versions).toBe(2);
  });

  it('composes parts that fit, and refuses others', async () => {
    const { catalog } = await withVersions(2);
    const composed = await catalog.compose('joined', [partId(two, 'regressor'), partId(two, 'imputer')]);
    expect(openBundle((await catalog.load(composed.model)).bundle).probes).toEqual(openBundle(two).probes);
    const mixed = catalog.compose('mixed', [partId(one, 'imputer'), partId(two, 'regressor')]);
    await expect(mixed).rejects.toMatchObject({ kind: 'invalid', code: 'parts_do_not_fit' });
    await expect(catalog.compose('mixed', ['0'.repeat(64)])).rejects.toMatchObject({ code: 'part_not_found' });
    await expect(catalog.getModel('mixed')).rejects.toMatchObject({ code: 'model_not_found' });
  });

  it('refuses a damaged part by name, and mends it on the next publish', async () => {
    const { catalog, store } = await withVersions(1);
    await store.put(`parts/${partId(one, 'imputer')}`, 'changed');
    await expect(catalog.load('tips')).rejects.toMatchObject({
      kind: 'corrupt',
      message: expect.stringMatching(/"imputer".*damaged/),
    });
    await catalog.publish('tips', one);
    expect((await catalog.load('tips@1')).bundle).toEqual(one);
  });

  it.each(['..', '../up', 'a/b', 'a\\b', '%2e%2e', '.staging', '', 'a\n'])(
    'writes nothing for the name %j',
    async (name) => {
      const { catalog, store } = await withVersions(0);
      const results = await Promise.allSettled([
        catalog.publish(name, one),
        catalog.resolve(name),
        catalog.setAlias('tips', name, 1),
        catalog.setAlias(name, 'live', 1),
        catalog.getPart(name),
        catalog.getRun(name),
        catalog.saveReport(name, {}),
        catalog.listRuns({ name }),
      ]);
      expect(results).toMatchObject(results.map(() => ({ reason: { kind: 'invalid' } })));
      expect((await store.list('')).objects).toEqual([]);
    },
  );

  it('records runs, failed ones too, newest first and without secrets', async () => {
    vi.stubEnv('FORESAIL_TOKEN', 'token-of-this-process');
    const { catalog } = await withVersions(0);
    const started = { kind: 'train', status: 'succeeded', startedAt: '2020-01-01T00:00:00.000Z' } as const;
    const oldest = newRunId(new Date(started.startedAt));
    await catalog.saveRun({ ...started, id: oldest, name: 'tips', metrics: { test: { r2: Number.NaN } } });
    const run = await startRun(catalog, { kind: 'train' });
    const running = await catalog.getRun(run.id);
    expect(running.status).toBe('running');
    run.update({ name: 'tips', rows: { read: 10 } });
    await run.fail(invalid('no_rows', 'With token-of-this-process and AccountKey=abc; no rows.'));
    await catalog.saveRun(running);
    vi.unstubAllEnvs();

    const error = { code: 'no_rows', message: 'With [redacted] and AccountKey=[redacted]; no rows.' };
    const expected = [{ id: run.id, status: 'failed', rows: { read: 10 }, error }, { id: oldest }];
    expect(await allItems((page) => catalog.listRuns({ ...page, limit: 1 }))).toMatchObject(expected);
    expect((await catalog.listRuns({ name: 'tips' })).items).toMatchObject(expected);
    expect((await catalog.listRuns({ name: 'tip' })).items).toEqual([]);
    expect(await catalog.getReport(run.id)).toBeUndefined();
    await catalog.saveReport(run.id, { curve: [0, 1] });
    expect(await catalog.getReport(run.id)).toEqual({ curve: [0, 1] });
  });
});
