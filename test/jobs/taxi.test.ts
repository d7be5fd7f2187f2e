import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { runBatch } from '../../services/batch/index.ts';
import { loadPipeline, train } from '../../services/trainer/index.ts';
import { packagePath } from '../../shared/base/paths.ts';
import type { Job } from '../../shared/catalog/jobs/types.ts';
import { openStore, type Store } from '../../shared/store/index.ts';
import { type Azurite, startAzurite } from '../support/azurite.ts';
import { describeWithReferenceData, referencePath } from '../support/reference-data.ts';
import { type Platform, soon, startPlatform } from './support.ts';

describeWithReferenceData('the six taxi models score a file from Azurite back into Azurite', () => {
  const models: string[] = [];
  let azurite: Azurite;
  let platform: Platform;
  let data: Store;
  let trips: string;
  let expected = '';

  beforeAll(async () => {
    azurite = await startAzurite();
    const env = azurite.newStoreEnv();
    platform = await startPlatform(env);
    data = openStore('az://taxi', env);
    const folder = referencePath('taxi/trips-2013');
    const [training, other] = readdirSync(folder).filter((name) => name.endsWith('.parquet'));
    const examples = packagePath('examples/taxi-models');
    for (const file of readdirSync(examples)) {
      const pipeline = await loadPipeline(join(examples, file), { data: join(folder, training), sample: 1000 });
      await train(pipeline, { catalog: platform.catalog, threads: 1 });
      models.push(pipeline.name);
    }
    trips = join(folder, other);
    await data.upload('trips.parquet', trips);
    const out = async (lines: Uint8Array) => {
      expected += Buffer.from(lines).toString();
    };
    await runBatch({ models: await Promise.all(models.map((name) => platform.catalog.load(name))), input: trips, out });
  }, 180_000);

  afterAll(async () => {
    await platform.stop();
    await azurite.stop();
  });

  async function expectScores({ result, error }: Job, output: RegExp) {
    expect(error).toBeUndefined();
    expect(result.output).toMatch(output);
    const key = result.output.replace('az://taxi/', '');
    const text = String((await data.get(key)).data);
    expect(text === expected).toBe(true);
    const lines = text.trimEnd().split('\n');
    expect(lines.length).toBeGreaterThan(1000);
    expect(Object.keys(JSON.parse(lines[0]))).toHaveLength(6);
    const summary = JSON.parse(String((await data.get(`${key}.summary.json`)).data));
    expect(summary.rows).toMatchObject({ in: lines.length, out: lines.length, rejected: 0 });
    expect(summary.models.map(({ model }) => model)).toEqual(models.map((name) => `${name}@1`));
    for (const { metrics } of summary.models) expect(metrics.areaUnderROC ?? metrics.r2).toBeGreaterThan(0.3);
  }

  async function firstJobOf(trigger: string) {
    const { id } = await soon(async () => {
      const jobs = await platform.jobsOf(trigger);
      expect(jobs).not.toEqual([]);
      return jobs.at(-1);
    });
    await platform.client.request('DELETE', `/v1/triggers/${trigger}`);
    return platform.ended(id);
  }

  it('when asked by REST', async () => {
    const job = await platform.run({
      kind: 'predict',
      models,
      input: 'az://taxi/trips.parquet',
      out: 'az://taxi/rest.jsonl',
    });
    await expectScores(job, /^az:\/\/taxi\/rest\.jsonl$/);
  });

  it('on a schedule', async () => {
    const batch = [models.join(), 'az://taxi/trips.parquet', '--out', 'az://taxi/timed/{time}.jsonl'];
    await platform.foresail('trigger', 'create', 'predict', 'timed', ...batch, '--schedule', '* * * * * *');
    await expectScores(await firstJobOf('timed'), /timed\/\d{8}-\d{6}\.jsonl$/);
  });

  it('when a blob appears', async () => {
    const batch = [models.join(), '--out', 'az://taxi/scored/{name}.jsonl'];
    await platform.foresail(
      'trigger',
      'create',
      'predict',
      'new',
      ...batch,
      '--watch',
      'az://taxi/new/',
      '--interval',
      '1',
    );
    await data.upload('new/march.parquet', trips);
    await expectScores(await firstJobOf('new'), /scored\/march\.jsonl$/);
  });
});
