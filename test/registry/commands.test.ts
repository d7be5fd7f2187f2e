import { spawnSync } from 'node:child_process';
import { openSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { builtPath } from '../../shared/base/paths.ts';
import { readBundleFolder } from '../../shared/catalog/bundle-folder.ts';
import { StoreCatalog, startRun } from '../../shared/catalog/index.ts';
import { openStore } from '../../shared/store/index.ts';
import { runCli, runJson, startServer } from '../support/cli.ts';
import { freePort } from '../support/free-port.ts';
import { temporaryFolder } from '../support/temporary.ts';
import { partId, tinyBundle } from './bundles.support.ts';

const [one, two] = [tinyBundle(1), tinyBundle(2)];
const servers = [];
afterAll(() => Promise.all(servers.map((server) => server.stop())));

async function up(env: Record<string, string>) {
  const server = await startServer(['up', '--port', '0'], { env });
  servers.push(server);
  return server;
}

async function filledStore() {
  const folder = temporaryFolder();
  const catalog = new StoreCatalog(openStore(folder));
  const run = await startRun(catalog, { kind: 'train', name: 'tips' });
  await catalog.publish('tips', one, { run: run.id });
  await catalog.publish('tips', two);
  await run.succeed({ model: 'tips@1', rows: { read: 1200 }, metrics: { test: { rmse: 0.25 } } });
  return { folder, run: run.id };
}

describe.each(['the store', 'a registry'])('the catalog commands, through %s', (way) => {
  it('list, show, alias, export, compose, delete and collect', async () => {
    const { folder, run } = await filledStore();
    const { url, token } = way === 'a registry' ? (await up({ FORESAIL_STORE: folder })).info : {};
    const options = {
      cwd: temporaryFolder(),
      env: url ? { FORESAIL_URL: url, FORESAIL_TOKEN: token } : { FORESAIL_STORE: folder },
    };
    const json = (line: string) => runJson(line.split(' '), options);
    const cli = (line: string) => runCli(line.split(' '), options);
    const refusal = (text: string) => ({ code: 1, stderr: expect.stringContaining(text) });

    expect(await json('model alias tips@1 live --expect none')).toEqual({
      name: 'tips',
      alias: 'live',
      version: 1,
      previous: null,
    });
    expect(await json('model list')).toMatchObject([{ name: 'tips', versions: 2, aliases: { live: 1 } }]);
    expect((await cli('model list tips')).stdout).toMatch(/tips@2 .*\ntips@1 .* live\n$/);
    expect(await json('model show tips@live')).toMatchObject({ model: 'tips@1', run, ...one.manifest });
    expect((await cli('run list')).stdout).toMatch(/tips@1 +succeeded .* test rmse 0\.25/);
    expect((await cli('run show tips@live')).stdout).toMatch(new RegExp(`${run}.*read 1,200`, 's'));

    expect(await readBundleFolder((await json('model export tips@1')).path)).toEqual(one);
    expect(await cli('model export tips .')).toMatchObject(refusal('holds other files'));
    const composed = await json(`model compose --name joined ${partId(one, 'imputer')} ${partId(one, 'regressor')}`);
    expect(composed.model).toBe('joined@1');

    expect(await cli('model delete tips')).toMatchObject(refusal('by its number'));
    expect(await cli('model delete tips@1')).toMatchObject(refusal('in use by the alias "live"'));
    await new StoreCatalog(openStore(folder)).holds.set('gone/web', [{ model: 'tips@2', manifest: two.id }]);
    expect((await cli('store holds')).stdout).toMatch(/gone\/web +tips@2/);
    await json('store release gone/web');
    expect(await json('model delete tips@2')).toEqual({ deleted: 'tips@2' });
    utimesSync(join(folder, 'manifests', two.id), 0, 0);
    expect(await json('store gc')).toMatchObject({ manifests: 1, parts: 0 });
    expect(readdirSync(options.cwd)).toEqual(['tips-1']);
  });
});

describe('up', () => {
  const access = async (url: string, token: string) => {
    const reply = await fetch(`${url}/v1/info`, { headers: { authorization: `Bearer ${token}` } });
    return reply.ok ? (await reply.json()).access : reply.status;
  };

  it('makes tokens that outlast a restart, and drops them for ones that the user gives', async () => {
    const env = { FORESAIL_STORE: temporaryFolder() };
    const first = await up(env);
    const { token, readToken } = first.info;
    expect(await first.stop()).toBe(0);
    expect(first.output.stderr).not.toContain(token);
    const { url } = (await up({ ...env, FORESAIL_TOKEN: readToken })).info;
    expect([await access(url, token), await access(url, readToken), await access(url, '')]).toEqual([
      'admin',
      'read',
      401,
    ]);

    const chosen = await up({ ...env, FORESAIL_TOKEN: 'my-own-token' });
    expect([await access(chosen.info.url, 'my-own-token'), await access(chosen.info.url, token)]).toEqual([
      'admin',
      401,
    ]);
    expect(chosen.output.stdout).not.toContain('my-own-token');
  });

  it("keeps a running service's version from being deleted straight on the store", async () => {
    const env = { FORESAIL_STORE: (await filledStore()).folder };
    const { url, token } = (await up(env)).info;
    const remote = { env: { FORESAIL_URL: url, FORESAIL_TOKEN: token } };
    await runJson(['service', 'create', 'web', '--model', 'tips@2'], remote);
    expect((await runCli(['model', 'delete', 'tips@2'], { env })).stderr).toMatch(/in use by .*service .*web/);
    await runJson(['service', 'delete', 'web'], remote);
    expect(await runJson(['model', 'delete', 'tips@2'], { env })).toEqual({ deleted: 'tips@2' });
  });

  it('keeps a version that a queued job names by its manifest ID, and names a key that cannot be sent', async () => {
    const { url, token } = (await up({ FORESAIL_STORE: (await filledStore()).folder, FORESAIL_MAX_JOBS: '0' })).info;
    const remote = { env: { FORESAIL_URL: url, FORESAIL_TOKEN: token }, cwd: temporaryFolder() };
    writeFileSync(join(remote.cwd, 'in.csv'), 'x\n1\n');
    const submit = ['job', 'submit', 'predict', two.id, 'in.csv', '--out', 'out.csv'];
    const { id } = await runJson(submit, remote);
    expect((await runCli(['model', 'delete', 'tips@2'], remote)).stderr).toContain(`in use by job ${id}`);
    expect((await runCli([...submit, '--idempotency-key', '三月'], remote)).stderr).toContain('The idempotency key');
  });

  it('says why it cannot use its store', async () => {
    const file = join(temporaryFolder(), 'file');
    writeFileSync(file, '');
    const { code, stderr } = await runCli(['up', '--port', '0'], { env: { FORESAIL_STORE: file } });
    expect([code, stderr]).toEqual([1, expect.stringContaining('cannot be used')]);
  });
});

it.runIf(process.platform === 'linux')('a full disk behind standard output is an error of one line', () => {
  const { status, stderr } = spawnSync(process.execPath, [builtPath('services/cli/main.js'), 'model', 'list'], {
    env: { FORESAIL_STORE: temporaryFolder() },
    stdio: ['ignore', openSync('/dev/full', 'w'), 'pipe'],
    encoding: 'utf8',
  });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: Cannot write to standard output: ENOSPC.*\n$/)]);
});

it("a newcomer's slip is answered with the way out", async () => {
  const options = { cwd: temporaryFolder(), env: { FORESAIL_STORE: (await filledStore()).folder } };
  await runJson(['model', 'export', 'tips', 'bundle'], options);
  const results = await Promise.all([
    runCli(['serve', 'bundle', '--port', '0'], options),
    runCli(['job', 'submit', 'pipeline.yaml'], options),
    runCli(['model', 'list'], { env: { FORESAIL_URL: `http://127.0.0.1:${await freePort()}` } }),
  ]);
  const ways = ['write ./bundle', 'Choose from train, import, predict', 'unset FORESAIL_URL'];
  expect(results.map(({ stderr }) => stderr)).toEqual(ways.map((way) => expect.stringContaining(way)));
});
