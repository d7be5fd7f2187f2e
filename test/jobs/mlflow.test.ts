// Against a stand-in, for what is cheap to check or hard to provoke. test/mlflow has the real server.
import { expect, it } from 'vitest';
import { fileOf, LIGHTGBM_TEXT } from '../../services/importer/importer.support.ts';
import { withMlflowModel } from '../../services/importer/source/mlflow-server.ts';
import { Triggers } from '../../services/registry/jobs/triggers.ts';
import { Watcher } from '../../services/registry/jobs/watcher.ts';
import { importJob } from '../../services/worker/import.ts';
import { StoreCatalog } from '../../shared/catalog/index.ts';
import { JobStore } from '../../shared/catalog/jobs/job-store.ts';
import { openStore } from '../../shared/store/index.ts';
import { loopbackServer } from '../support/loopback-server.ts';
import { temporaryFolder } from '../support/temporary.ts';

async function standIn() {
  const state = { version: '1', file: 'MLmodel', status: 200 };
  const { url } = await loopbackServer((request, response) => {
    const { pathname } = new URL(request.url, url);
    const send = (status, body) => response.writeHead(status).end(JSON.stringify(body));
    if (request.headers.authorization !== 'Bearer the-token') return send(401, {});
    if (state.status !== 200) return send(state.status, {});
    if (pathname.endsWith('/alias')) return send(200, { model_version: { version: state.version } });
    if (pathname.endsWith('/get-download-uri')) return send(200, { artifact_uri: 'mlflow-artifacts:/0/m' });
    send(200, pathname.endsWith('/artifacts') ? { files: [{ path: state.file }] } : 'x'.repeat(100));
  });
  return { state, env: { MLFLOW_TRACKING_URI: url, MLFLOW_TRACKING_TOKEN: 'the-token' } };
}

it.each([
  ['no server', 'mlflow_not_configured', { env: { MLFLOW_TRACKING_URI: './mlruns' } }],
  ['a wrong token', 'mlflow_denied', { env: { MLFLOW_TRACKING_TOKEN: 'other' } }],
  ['no version', 'invalid_location', { uri: 'models:/churn' }],
  ["a run's model", 'invalid_location', { uri: 'runs:/abc/model' }],
  ["another server's 404", 'not_mlflow', { state: { status: 404 } }],
  ['a server that is down', 'mlflow_unavailable', { state: { status: 503 } }],
  ['a file outside the folder', 'unsafe_path', { state: { file: '..\\..\\x' } }],
  ['more than --max-size', 'model_too_large', { maxBytes: 50 }],
])('an import with %s fails with %s', async (_, code, given) => {
  const { state, env } = await standIn();
  Object.assign(state, given.state);
  const options = { env: { ...env, ...given.env }, maxBytes: given.maxBytes };
  await expect(withMlflowModel(given.uri ?? 'models:/churn@champion', options, async () => {})).rejects.toMatchObject({
    code,
  });
});

it('a watch fires once for each move of the alias, in order, whichever registry looks', async () => {
  const { state, env } = await standIn();
  const jobs = new JobStore(openStore(temporaryFolder()), env);
  const triggers = new Triggers(jobs, { name: 'local' });
  await triggers.create({ name: 'champion', watch: 'models:/churn@champion', job: { kind: 'import', name: 'churn' } });
  async function look(change: object) {
    Object.assign(state, change);
    const trigger = await triggers.get('champion');
    await Promise.all([new Watcher(jobs).look([trigger]), new Watcher(jobs).look([trigger])]);
    return (await jobs.list({})).items
      .map(({ spec }) => spec.source.at(-1))
      .reverse()
      .join('');
  }
  const finish = async () => jobs.finish((await jobs.unfinished())[0].id, { status: 'cancelled' });
  expect(await look({})).toBe('');
  expect(await look({ version: '2' })).toBe('2');
  expect(await look({ version: '1' })).toBe('2');
  await finish();
  expect(await look({})).toBe('21');
  await finish();
  expect(await look({ version: '2', status: 404 })).toBe('21');
  expect((await triggers.get('champion')).problem).toContain('answered 404');
  expect(await look({ status: 200 })).toBe('212');
  expect((await triggers.get('champion')).problem).toBeUndefined();
});

it('an import job that is tried twice registers one version and moves its alias', async () => {
  const store = openStore(temporaryFolder());
  const work = { job: { id: 'one' }, store, progress: () => {} };
  const spec = { kind: 'import', source: fileOf('model.txt', LIGHTGBM_TEXT), name: 'm', alias: 'production' };
  for (const _ of [1, 2]) expect(await importJob(work, spec)).toMatchObject({ model: 'm@1', alias: 'production' });
  expect(await new StoreCatalog(store).getModel('m')).toMatchObject({ versions: 1, aliases: { production: 1 } });
});
