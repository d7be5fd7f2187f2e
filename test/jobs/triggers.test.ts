import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { triggerKey } from '../../shared/catalog/jobs/layout.ts';
import { openStore, type Store } from '../../shared/store/index.ts';
import { recorded, uploadFolder } from '../../shared/table/table.support.ts';
import { type Azurite, startAzurite } from '../support/azurite.ts';
import { lineBundle } from '../support/line-models.ts';
import { type Platform, soon, startPlatform } from './support.ts';

const job = { kind: 'predict', models: ['double'], out: 'az://data/in/scored/{name}.jsonl' };
const watching = { name: 'arrivals', watch: 'az://data/in/', intervalSeconds: 1, job };
let azurite: Azurite;
let env: Record<string, string>;
let data: Store;
let registries: Platform[];

const startTwo = async () => {
  registries = await Promise.all([startPlatform(env), startPlatform(env)]);
};
const stopBoth = () => Promise.all(registries.map((registry) => registry.stop()));
const create = (body: object) => registries[0].client.request('POST', '/v1/triggers', { body });

beforeAll(async () => {
  azurite = await startAzurite();
  env = azurite.newStoreEnv();
  data = openStore('az://data', env);
  await startTwo();
  await registries[0].catalog.publish('double', lineBundle(2));
});
afterAll(async () => {
  await stopBoth();
  await azurite.stop();
});

const scored = (name: string, prediction: number) =>
  soon(async () => {
    expect(JSON.parse(String((await data.get(`in/scored/${name}.jsonl`))?.data))).toEqual({ prediction });
    expect((await registries[1].jobsOf('arrivals')).filter(({ status }) => status !== 'succeeded')).toEqual([]);
  });

it('fires once for each version of a blob, with two registries and across a restart, and never for its own output', async () => {
  await data.put('in/old.csv', 'x\n1\n');
  await create(watching);
  const first = await data.put('in/a.csv', 'x\n2\n');
  await scored('a', 4);

  await stopBoth();
  const changed = await data.put('in/a.csv', 'x\n3\n');
  await startTwo();
  await scored('a', 6);
  // Whatever should not fire has been there for longer than this blob, so it would have fired by now.
  const last = await data.put('in/z/b.csv', 'x\n4\n');
  await scored('z/b', 8);

  const jobs = (await registries[0].jobsOf('arrivals')).reverse();
  expect(jobs.map(({ blob, attempts }) => [blob.location, blob.version, attempts])).toEqual([
    ['az://data/in/a.csv', first.etag, 1],
    ['az://data/in/a.csv', changed.etag, 1],
    ['az://data/in/z/b.csv', last.etag, 1],
  ]);
  expect(await registries[1].foresail('trigger', 'list')).toMatchObject([{ name: 'arrivals', lastJob: jobs[2].id }]);
  expect(JSON.stringify(jobs)).not.toContain(azurite.key);
});

it("scores a Delta table's current rows once each, by a watch and in shards", async () => {
  await uploadFolder(join(recorded('delta'), 'checkpointed'), data, 'lake/t');
  const input = 'az://data/lake/t';
  const linesAt = async (key: string) =>
    String((await data.get(key))?.data)
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  const pairs = (lines: { part: string; prediction: number }[]) =>
    lines.map(({ part, prediction }) => [prediction, part]).sort();

  const sharded = await registries[0].run({
    ...job,
    input,
    out: 'az://data/all.jsonl',
    carry: ['part'],
    parallelism: 2,
  });
  expect(sharded).toMatchObject({ status: 'succeeded', pinned: { shards: 2 } });
  const expected = [
    [0, 'a'],
    [2, null],
    [3, 'a'],
    [4, 'c'],
    [5, 'c'],
    [6, 'a'],
    [7, 'd'],
  ];
  expect(pairs(await linesAt('all.jsonl'))).toEqual(expected);

  // Of the three files in these partitions, one was replaced and another deleted.
  const each = { ...job, out: 'az://data/each/{name}.jsonl', carry: ['part'] };
  await create({ ...watching, name: 'lake', watch: `${input}/part=[bd]`, existing: true, job: each });
  await soon(async () => expect(await registries[0].jobsOf('lake')).toMatchObject([{ status: 'succeeded' }]));
  const { objects } = await data.list('each/');
  const outputs = objects.filter(({ key }) => key.endsWith('snappy.jsonl'));
  expect(pairs((await Promise.all(outputs.map(({ key }) => linesAt(key)))).flat())).toEqual([[7, 'd']]);
});

it('goes on firing beside a damaged trigger, which a listing names', async () => {
  const store = openStore(undefined, env);
  await store.put(triggerKey('a-damaged-one'), '{"formatVer');
  await expect(registries[0].client.request('GET', '/v1/triggers')).rejects.toThrow('a-damaged-one.json is damaged');
  await data.put('in/c.csv', 'x\n5\n');
  await scored('c', 10);
  await store.delete(triggerKey('a-damaged-one'));
});

it('takes the same trigger twice, but no other of its name', async () => {
  await expect(create(watching)).resolves.toMatchObject({ name: 'arrivals' });
  await expect(create({ ...watching, existing: true })).rejects.toMatchObject({ code: 'trigger_exists' });
});

it('records a firing that cannot start as a failed job', async () => {
  await create({
    ...watching,
    name: 'broken',
    watch: 'az://data/in/old*',
    existing: true,
    job: { ...job, models: ['absent'] },
  });
  await soon(async () => {
    expect(await registries[0].jobsOf('broken')).toMatchObject([
      { status: 'failed', error: { code: 'model_not_found' } },
    ]);
  });
});

const nightly = { ...job, input: 'az://data/in/', out: 'az://data/{time}.csv' };
it.each([
  [{ job: nightly }, /either "schedule" or "watch"/],
  [{ job: nightly, schedule: '61 * * * *' }, /not a cron expression/],
  [{ job: nightly, schedule: '0 0 31 2 *' }, /never due/],
  [{ job: nightly, schedule: '@daily', timeZone: 'Mars/Olympus' }, /not a time zone/],
  [{ job, schedule: '@daily' }, /needs an "input"/],
  [{ job: { ...job, out: 'az://data/all.csv' }, watch: 'az://data/in/' }, /put \{name\} in "out"/],
  [{ job: { ...job, out: 'az://data/in/{name}.csv' }, watch: 'az://data/in/' }, /told from its inputs/],
  [{ job: { ...job, out: 'az://data/{nmae}.csv' }, watch: 'az://data/in/' }, /no placeholder \{nmae\}/],
])('refuses a trigger with the cause (%#)', async (body, message) => {
  await expect(create({ name: 'wrong', ...body })).rejects.toThrow(message);
});
