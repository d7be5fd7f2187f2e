import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { sha256 } from '../../shared/base/hash.ts';
import { runJson } from '../support/cli.ts';
import { lineBundle } from '../support/line-models.ts';
import { temporaryFolder } from '../support/temporary.ts';
import { linePipeline, type Platform, soon, startPlatform } from './support.ts';

const folder = temporaryFolder();
let platform: Platform;

beforeAll(async () => {
  platform = await startPlatform({ FORESAIL_STORE: temporaryFolder() });
});
afterAll(() => platform.stop());

function saved(pipeline: { name: string }) {
  const file = join(folder, `${pipeline.name}.json`);
  writeFileSync(file, JSON.stringify(pipeline));
  return file;
}

it('trains through the registry as it does locally, from a path or an upload', async () => {
  const pipeline = linePipeline(folder, 'line');
  const file = saved(pipeline);
  const local = await runJson(['train', file], { env: { FORESAIL_STORE: temporaryFolder() } });
  const { stdout, stderr } = await platform.foresailText('train', file, '--target', 'kubernetes', '--json');
  const remote = JSON.parse(stdout);
  expect(remote).toEqual({ ...local, run: expect.any(String) });
  expect(stderr).toContain('Fitting linear-regression');
  const { job } = await platform.catalog.getRun(remote.run);
  expect((await platform.foresail('job', 'logs', job)).log).toContain('Fitting linear-regression');

  const put = async (text: string) => {
    const body = Buffer.from(text);
    await platform.client.request('PUT', `/v1/uploads/${sha256(body)}`, { body });
    return sha256(body);
  };
  const uploaded = async (name: string) => {
    const blocks = [await put('x,y\n1,3\n2,'), await put('5\n3,7\n')];
    const path = `upload://${await put(JSON.stringify({ files: [{ name, blocks }] }))}`;
    return { kind: 'train', pipeline: { ...pipeline, data: { path }, split: { test: 0 } } };
  };
  expect((await platform.run(await uploaded('a.csv'))).result).toMatchObject({ rows: { read: 3, train: 3 } });
  await expect(platform.submit(await uploaded('../a.csv'))).rejects.toMatchObject({ code: 'invalid_key' });
});

describe('SQL in a job', () => {
  const other = join(folder, 'other.csv');
  writeFileSync(other, 'x,y\n424242,424242\n');
  const peek = `(SELECT max(x) FROM read_csv('${other}'))`;
  it.each([
    ['prepare', { prepare: `SELECT * FROM data UNION ALL FROM '${other}'` }],
    ['where', { where: `x < ${peek}` }],
    ['label', { label: `y + ${peek}` }],
    ['derive', { derive: { z: peek }, features: { numeric: ['x', 'z'] } }],
    ['baselines', { baselines: { other: peek } }],
  ])('cannot read another file from %s', async (setting, change) => {
    const job = await platform.run({ kind: 'train', pipeline: { ...linePipeline(folder, 'peek'), ...change } });
    expect(job).toMatchObject({ status: 'failed', attempts: 1 });
    expect(job.error.message).toContain(setting);
    expect(job.error.message).toMatch(/can read only the table "data"|subquer/i);
    expect(JSON.stringify(job) + (await platform.log(job.id))).not.toContain('424242');
  });

  it("cannot read another file from a batch's label", async () => {
    await platform.catalog.publish('double', lineBundle(2));
    const batch = {
      kind: 'predict',
      models: ['double'],
      input: linePipeline(folder, 'peek').data.path,
      out: join(folder, 'out.csv'),
    };
    expect((await platform.run({ ...batch, label: 'y + 1' })).status).toBe('succeeded');
    expect((await platform.run({ ...batch, label: `y + ${peek}` })).error.message).toMatch(
      /^The label .* cannot be computed/,
    );
  });
});

describe('promotion', () => {
  it('moves the alias on a schedule only while the new model is better, and the service follows', async () => {
    const { catalog, foresail, jobsOf } = platform;
    await catalog.publish('sales', lineBundle(5));
    await catalog.setAlias('sales', 'production', 1);
    await foresail('service', 'create', 'sales', 'sales@production');
    const file = saved(linePipeline(folder, 'sales'));
    await foresail(
      'trigger',
      'create',
      'train',
      'retrain',
      file,
      '--schedule',
      '* * * * * *',
      '--promote',
      'production',
    );
    const [first, second] = await soon(async () => {
      const done = (await jobsOf('retrain')).filter(({ status }) => status === 'succeeded');
      expect(done.length).toBeGreaterThanOrEqual(2);
      return done.reverse();
    });
    await foresail('trigger', 'delete', 'retrain');

    expect(second.createdAt >= first.finishedAt).toBe(true);
    expect(first.result.promotion).toMatchObject({ moved: true, current: 'sales@1', metric: 'rmse' });
    const { rmse } = first.result.metrics.test;
    expect(second.result.promotion).toMatchObject({
      moved: false,
      current: 'sales@2',
      scores: { new: rmse, current: rmse },
    });
    expect((await catalog.resolve('sales@production')).model).toBe('sales@2');
    await soon(async () => {
      const service = await platform.client.request('GET', '/v1/services/sales');
      expect(service).toMatchObject({ status: { serving: { model: { name: 'sales@2' } } } });
    });
  });

  it('fails a job whose model misses a gate, marks the version and moves no alias', async () => {
    const { catalog, client } = platform;
    const spec = { kind: 'train', pipeline: linePipeline(folder, 'gated'), promote: { alias: 'live' } };
    const job = await platform.run({ ...spec, require: ['rmse < baseline', 'mae < 0'] });
    expect(job).toMatchObject({ status: 'failed', attempts: 1, error: { code: 'gate_failed' } });
    expect(await catalog.getVersion('gated', 1)).toMatchObject({
      aliases: [],
      rejected: expect.stringContaining('mae < 0'),
    });
    const misspelt = client.request('POST', '/v1/jobs', { body: { ...spec, require: ['rsme < 1'] } });
    await expect(misspelt).rejects.toThrow('Did you mean "rmse"?');
  });
});
