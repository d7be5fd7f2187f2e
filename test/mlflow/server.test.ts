import { execFileSync, spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { packagePath } from '../../shared/base/paths.ts';
import { soon, startPlatform } from '../jobs/support.ts';
import { runCli, runJson } from '../support/cli.ts';
import { freePort } from '../support/free-port.ts';
import { post } from '../support/served.ts';
import { temporaryFolder } from '../support/temporary.ts';

const bin = join(execFileSync(packagePath('scripts/python-env.sh'), ['mlflow'], { encoding: 'utf8' }).trim(), 'bin');
const QUIET = {
  MLFLOW_DISABLE_TELEMETRY: 'true',
  MLFLOW_MODEL_CATALOG_URI: '',
  MLFLOW_SERVER_ENABLE_JOB_EXECUTION: 'false',
};
const PASSWORD = 'a-password-for-the-test';

describe.each([
  { kind: 'keeps the artifacts, behind basic authentication', proxied: true },
  { kind: 'leaves the artifacts to its clients', proxied: false },
])('an MLflow server that $kind', ({ proxied }) => {
  const folder = temporaryFolder();
  let env: Record<string, string>;
  let logged;
  let server;

  async function setAlias(version: number) {
    const reply = await fetch(`${env.MLFLOW_TRACKING_URI}/api/2.0/mlflow/registered-models/alias`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', authorization: `Basic ${btoa(`admin:${PASSWORD}`)}` },
      body: JSON.stringify({ name: 'churn', alias: 'champion', version: String(version) }),
    });
    expect(reply.status).toBe(200);
  }

  const answersLike = (version: number) =>
    logged.probabilities[version - 1].map((row) =>
      expect.objectContaining({ probability: row.map((p) => expect.closeTo(p, 9)) }),
    );

  beforeAll(async () => {
    const port = await freePort();
    const url = `http://127.0.0.1:${port}`;
    const auth = { MLFLOW_TRACKING_USERNAME: 'admin', MLFLOW_TRACKING_PASSWORD: PASSWORD };
    env = { MLFLOW_TRACKING_URI: url, FORESAIL_STORE: temporaryFolder(), ...(proxied && auth) };
    const config = join(folder, 'auth.ini');
    writeFileSync(
      config,
      `[mlflow]\ndefault_permission = READ\ndatabase_uri = sqlite:///auth.db\nadmin_username = admin\nadmin_password = ${PASSWORD}\n`,
    );
    const artifacts = proxied
      ? ['--app-name', 'basic-auth']
      : ['--no-serve-artifacts', '--default-artifact-root', join(folder, 'files')];
    const settings = { ...process.env, ...QUIET, PATH: `${bin}:${process.env.PATH}` };
    server = spawn(
      'mlflow',
      [
        'server',
        '--host',
        '127.0.0.1',
        '--port',
        `${port}`,
        '--workers',
        '1',
        '--backend-store-uri',
        'sqlite:///mlflow.db',
        ...artifacts,
      ],
      {
        cwd: folder,
        env: { ...settings, MLFLOW_AUTH_CONFIG_PATH: config, MLFLOW_FLASK_SERVER_SECRET_KEY: PASSWORD },
        stdio: ['ignore', 'ignore', process.env.FORESAIL_DEBUG ? 'inherit' : 'ignore'],
        detached: true,
      },
    );
    await soon(() => fetch(`${url}/health`));
    const printed = execFileSync('python', [packagePath('test/mlflow/log_models.py')], {
      cwd: folder,
      env: { ...settings, ...env },
      encoding: 'utf8',
    });
    logged = JSON.parse(printed.trim().split('\n').at(-1));
    await setAlias(1);
  });
  afterAll(() => void process.kill(-server.pid, 'SIGKILL'));

  it.each([
    ['models:/churn@champion', 1, 'champion'],
    ['models:/churn/2', 2, undefined],
    ['models:/churn/latest', 2, 'latest'],
  ])('gives %s, and the version says where it came from', async (uri, version, alias) => {
    const { model } = await runJson(['import', uri, '--name', 'churn'], { env });
    const rows = join(folder, 'rows.json');
    writeFileSync(rows, JSON.stringify(logged.rows));
    expect((await runJson(['predict', model, rows], { env })).predictions).toEqual(answersLike(version));
    const { origin } = await runJson(['model', 'show', model], { env });
    expect(origin).toEqual({
      uri: `models:/churn/${version}`,
      server: env.MLFLOW_TRACKING_URI,
      alias,
      run: expect.any(String),
    });
  });

  it.each(['models:/churn@nobody', 'models:/churn/9', 'models:/other/1'])('says that %s is not there', async (uri) => {
    const { stdout } = await runCli(['import', uri, '--name', 'churn', '--json'], { env });
    expect(JSON.parse(stdout).error.code).toBe('mlflow_model_not_found');
  });

  it.runIf(proxied)('refuses a wrong password, which is not shown', async () => {
    const wrong = { ...env, MLFLOW_TRACKING_PASSWORD: 'the-wrong-password' };
    const { code, stderr } = await runCli(['import', 'models:/churn/1', '--name', 'churn'], { env: wrong });
    expect([code, /refused our credentials/.test(stderr), stderr.includes('the-wrong-password')]).toEqual([
      1,
      true,
      false,
    ]);
  });

  it.runIf(proxied)('rolls a service here when the alias moves there, and back', async () => {
    const platform = await startPlatform({ ...env, FORESAIL_STORE: temporaryFolder() });
    onTestFinished(async () => void (await platform.stop()));
    const watch = ['--watch', 'models:/churn@champion', '--interval', '1', '--existing'];
    await platform.foresail(
      'trigger',
      'create',
      'import',
      'champion',
      ...watch,
      '--name',
      'churn',
      '--alias',
      'production',
    );
    await soon(() => platform.catalog.resolve('churn@production'));
    const { status } = await platform.foresail('service', 'create', 'churn', 'churn@production');
    const { primary } = await platform.foresail('service', 'keys', 'churn');
    for (const [here, there] of [1, 2, 1].entries()) {
      await setAlias(there);
      await soon(async () => {
        const answer = await (await post(status.url, logged.rows, primary)).json();
        expect(answer).toMatchObject({ model: `churn@${here + 1}`, predictions: answersLike(there) });
      });
    }
    expect(await platform.jobsOf('champion')).toHaveLength(3);
  });
});
