import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { fileOf, LIGHTGBM_TEXT } from '../../services/importer/importer.support.ts';
import { collectGarbage } from '../../shared/catalog/garbage.ts';
import { StoreCatalog } from '../../shared/catalog/index.ts';
import { openBundle } from '../../shared/model/bundle/index.ts';
import { openStore } from '../../shared/store/index.ts';
import { linePipeline } from '../jobs/support.ts';
import { startAzurite } from '../support/azurite.ts';
import { runJson, startCli } from '../support/cli.ts';
import { startFaultProxy } from '../support/fault-proxy.ts';
import { temporaryFolder } from '../support/temporary.ts';

const azurite = await startAzurite();
afterAll(() => azurite.stop());

const folder = temporaryFolder();
writeFileSync(join(folder, 'pipeline.json'), JSON.stringify(linePipeline(folder, 'tips')));

describe.each([
  { command: 'train', args: [join(folder, 'pipeline.json'), '--no-cache'] },
  { command: 'import', args: [fileOf('model.txt', LIGHTGBM_TEXT), '--name', 'tips'] },
])('`foresail $command` killed on Azurite', ({ command, args }) => {
  const env = azurite.newStoreEnv();
  const catalog = new StoreCatalog(openStore(undefined, env));
  const collect = () => collectGarbage(catalog.store, { cutoff: new Date(Date.now() + 60_000) });

  async function killAfterWriting(prefix: string) {
    const proxy = await startFaultProxy(azurite.port);
    const through = { ...env, AZURE_STORAGE_CONNECTION_STRING: azurite.connectionStringFor(proxy.port) };
    const { stop, exited } = startCli([command, ...args], { env: through });
    let doomed = false;
    proxy.inject(({ method, path }) => {
      if (doomed) return 'hang';
      doomed = method === 'PUT' && path.includes(`/store/${prefix}`);
      return doomed ? { fault: 'lose-reply', after: () => stop('SIGKILL') } : undefined;
    });
    expect(await exited).toBeNull();
    await proxy.stop();
    const { items } = await catalog.listRuns({ limit: 1 });
    expect(items).toMatchObject([{ status: 'failed', error: { code: 'run_lost' } }]);
  }

  it.each(['parts/', 'manifests/', 'models/'])('after writing to %s leaves only orphans', async (prefix) => {
    await killAfterWriting(prefix);
    await expect(catalog.resolve('tips')).rejects.toMatchObject({ code: 'model_not_found' });
    expect((await collect()).parts).toBeGreaterThan(0);
    expect((await catalog.store.list('parts/')).objects).toEqual([]);
  });

  it('after writing the version leaves it whole, and the next follows it', async () => {
    await killAfterWriting('versions/');
    expect(await collect()).toMatchObject({ manifests: 0, parts: 0 });
    const { bundle, manifest } = await catalog.load('tips@1');
    openBundle(bundle);
    expect(await runJson([command, ...args], { env })).toMatchObject({ model: 'tips@2', manifest });
  });
});
