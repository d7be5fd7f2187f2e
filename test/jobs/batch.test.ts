import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { runBatch } from '../../services/batch/index.ts';
import { checkPipeline, train } from '../../services/trainer/index.ts';
import { validator } from '../../shared/base/schema/index.ts';
import { jobSchema } from '../../shared/catalog/jobs/schemas.ts';
import { literal, openSession } from '../../shared/table/index.ts';
import { lineBundle } from '../support/line-models.ts';
import { temporaryFolder } from '../support/temporary.ts';
import { linePipeline, type Platform, soon, startPlatform, TOKEN } from './support.ts';

const folder = temporaryFolder();
const store = temporaryFolder();
const input = join(folder, 'parts');
const spec = { kind: 'predict', models: ['double'], input, out: join(folder, 'out.csv') };
let platform: Platform;

beforeAll(async () => {
  platform = await startPlatform({ FORESAIL_STORE: store });
  await platform.catalog.publish('double', lineBundle(2));
  const classifier = {
    ...linePipeline(folder, 'large'),
    label: 'y > 300',
    model: { type: 'logistic-regression', regParam: 1 },
  };
  await train(checkPipeline(classifier), { catalog: platform.catalog });
  mkdirSync(input);
  const notes = ['plain', '"a, ""quoted""\nnote"', '=1+1', '', '#hash', '007'];
  for (const part of [0, 1, 2]) {
    // No row of the middle file can be scored.
    const x = (row: number) => (part === 1 ? 'oops' : row * 7 + part);
    const rows = Array.from(
      { length: 40 },
      (_, row) => `${x(row)},${(row * 97 + part * 50) % 600},${notes[row % 6]}\n`,
    );
    writeFileSync(join(input, `${part}.csv`), `x,y,note\n${rows.join('')}`);
  }
});
afterAll(() => platform.stop());

async function contentOf(path: string) {
  if (!path.endsWith('.parquet')) return readFileSync(path, 'utf8');
  const session = await openSession();
  return session.all(`FROM ${literal(path)}`).finally(() => session.close());
}

it.each(['csv', 'jsonl', 'parquet'])('merges shards into the very %s and summary of one pass', async (format) => {
  const [whole, out] = ['whole', 'sharded'].map((name) => join(folder, `${name}.${format}`));
  const models = await Promise.all(['double', 'large'].map((ref) => platform.catalog.load(ref)));
  const expected = await runBatch({ models, input, out: whole, carry: ['note'] });
  expect(expected.rows).toEqual({ read: 120, in: 120, out: 80, rejected: 40 });
  expect(expected.models[1].metrics.areaUnderROC).toBeGreaterThan(0);

  const job = await platform.run({ ...spec, models: ['double', 'large'], out, carry: ['note'], parallelism: 5 });
  expect(job).toMatchObject({ status: 'succeeded', attempts: 3, pinned: { files: 3, shards: 3 } });
  validator(jobSchema, { subject: 'The job' })(job);
  expect(await contentOf(out)).toEqual(await contentOf(whole));
  expect(await contentOf(`${out}.rejected.jsonl`)).toEqual(await contentOf(`${whole}.rejected.jsonl`));
  const summary = JSON.parse(readFileSync(`${out}.summary.json`, 'utf8'));
  expect(summary).toEqual(job.result);
  expect([summary.models, summary.rows, summary.input]).toEqual([expected.models, expected.rows, expected.input]);
  await soon(async () => expect((await platform.catalog.store.list(`job-work/${job.id}/`)).objects).toEqual([]));
});

it('writes nothing when the shards together reject too many rows', async () => {
  const job = await platform.run({ ...spec, parallelism: 2, data: { maxRejected: 0.3 } });
  expect(job.error).toMatchObject({ code: 'too_many_rejected_rows', message: expect.stringContaining('40 of 120') });
  expect(existsSync(spec.out)).toBe(false);
});

it('makes one job of one idempotency key, on the versions of that moment', async () => {
  const body = { ...spec, out: join(folder, 'once.jsonl') };
  const jobs = await Promise.all([1, 2, 3].map(() => platform.submit(body, 'nightly-1')));
  expect(new Set(jobs.map(({ id }) => id)).size).toBe(1);
  await platform.catalog.publish('double', lineBundle(3));
  expect(await platform.ended(jobs[0].id)).toMatchObject({ attempts: 1, result: { model: 'double@1' } });
  const again = ['job', 'submit', 'predict', 'double', input, '--out', body.out, '--idempotency-key', 'nightly-1'];
  expect(await platform.foresail(...again)).toMatchObject({ id: jobs[0].id, status: 'succeeded' });
  await expect(platform.submit(spec, 'nightly-1')).rejects.toMatchObject({ code: 'idempotency_key_reused' });

  const [newest, older] = await platform.foresail('job', 'list', '--limit', '2');
  expect([newest.id, older.id < newest.id]).toEqual([jobs[0].id, true]);
});

it.each([
  [{ models: ['absent'] }, 'model_not_found'],
  [{ input: join(folder, 'absent') }, 'data_not_found'],
  [{ input: 'parts' }, 'invalid_location'],
  [{ input: join(store, 'models') }, 'invalid_location'],
  [{ input: `${store}*` }, 'invalid_location'],
  [{ out: join(store, 'models', 'double.json'), format: 'jsonl' }, 'invalid_location'],
  [{ prepare: true, parallelism: 2 }, 'invalid_request'],
  [{ label: `note = '${TOKEN}'` }, 'secret_in_job'],
  [{ kind: 'score' }, 'invalid_request'],
])('refuses a job at once (%#)', async (change, code) => {
  await expect(platform.submit({ ...spec, ...change })).rejects.toMatchObject({ code });
});

it("keeps a token that is in the data out of the job's record and log", async () => {
  const leaky = join(folder, 'leaky.csv');
  writeFileSync(leaky, `x,y\n${TOKEN},1\n`);
  const job = await platform.run({ ...spec, input: leaky });
  const log = await platform.log(job.id);
  for (const text of [JSON.stringify(job), log]) {
    expect(text).toContain('[redacted]');
    expect(text).not.toContain(TOKEN);
  }
  expect((await platform.client.bytes(`/v1/jobs/${job.id}/logs`, { query: { offset: 5 } })).toString()).toBe(
    log.slice(5),
  );
});
