import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { newRunId, StoreCatalog } from '../../shared/catalog/index.ts';
import { keyOf } from '../../shared/catalog/predictions/keys.ts';
import { joinedKey, predictionsKey } from '../../shared/catalog/predictions/layout.ts';
import { packLines } from '../../shared/catalog/predictions/lines.ts';
import { erase, removeExpired } from '../../shared/catalog/predictions/removal.ts';
import { openStore } from '../../shared/store/index.ts';
import { fileWith } from '../../shared/table/table.support.ts';
import { lineBundle } from '../../test/support/line-models.ts';
import { temporaryFolder } from '../../test/support/temporary.ts';
import { tripBundle } from '../../test/support/trip-model.ts';
import { joinOutcomes } from './index.ts';

async function start() {
  const stores = { store: openStore(temporaryFolder()), log: openStore(temporaryFolder()) };
  const catalog = new StoreCatalog(stores.store);
  for (const slope of [1, 2]) await catalog.publish('line', lineBundle(slope));
  await catalog.publish('trips', tripBundle());
  let files = 0;
  let joins = 0;
  return {
    stores,
    /** Each answer is an ID, a prediction and whatever else differs. */
    async log(time: string, answers) {
      const lines = answers.map(([id, prediction, more], row) => ({
        requestId: `r${files}`,
        time,
        row,
        model: 'line@1',
        role: 'primary',
        inputs: { id, x: prediction },
        prediction,
        ...more,
      }));
      await stores.log.put(predictionsKey('s', new Date(time), `${files++}`), await packLines(lines));
    },
    join: (csv: string, more = {}) =>
      joinOutcomes(stores, {
        service: 's',
        id: newRunId(new Date(1e12 + 1000 * joins++)),
        input: fileWith(csv),
        key: ['id'],
        label: 'y',
        ...more,
      }),
    joined: async () =>
      String(gunzipSync((await stores.store.get(joinedKey('s'))).data))
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
  };
}

const [MONDAY, TUESDAY] = ['2020-01-06T10:00:00.000Z', '2020-01-07T10:00:00.000Z'];
const SHADOW = { model: 'line@2', role: 'shadow' };

it('measures each model and day, and counts late, corrected, unmatched and repeated outcomes', async () => {
  const { log, join, joined } = await start();
  await log(MONDAY, [
    [1, 10],
    [2, 99],
    [3, 30],
    [1, 20, SHADOW],
  ]);
  await log(TUESDAY, [
    [2, 20],
    [4, null],
  ]);
  const first = await join('id,y\n1,11\n2,23\n4,0\n9,90\n,5\n5,\n');
  expect(first).toMatchObject({ matched: 2, unmatched: 2, late: 0, corrected: 0, repeated: 1, unusable: 2 });
  expect(first.models).toMatchObject([
    {
      model: 'line@1',
      roles: ['primary'],
      rows: 2,
      metrics: { mae: 2 },
      days: [
        { day: '2020-01-06', metrics: { mae: 1 } },
        { day: '2020-01-07', loss: { rows: 1, sum: 3, squares: 9 } },
      ],
    },
    { model: 'line@2', roles: ['shadow'], rows: 1, metrics: { mae: 9 } },
  ]);

  await log('2999-01-01T00:00:00.000Z', [[9, 90]]);
  const second = await join('id,y\n1.0,10\n2,23\n3,30\n');
  expect(second).toMatchObject({
    matched: 3,
    unmatched: 0,
    late: 2,
    corrected: 1,
    models: [{ rows: 4, metrics: { mae: 0.75 } }, { rows: 1 }],
  });
  expect(await joined()).toEqual([
    { id: 1, x: 10, y: 10 },
    { id: 3, x: 30, y: 30 },
    { id: 2, x: 20, y: 23 },
    { id: 9, x: 90, y: 90 },
  ]);
});

it("reads labels as the model's classes, and keeps nothing of a file whose labels or key do not fit", async () => {
  const { log, join, joined, stores } = await start();
  const answer = (id, p) => [id, p > 0.5, { model: 'trips@1', probability: [1 - p, p] }];
  await log(MONDAY, [answer('a', 0.9), answer('b', 0.6), answer('c', 0.2)]);
  await expect(join('id,y\na,cat\nb,dog\n')).rejects.toThrow('not among the classes of trips@1: false, true');
  await expect(join('other,y\na,1\n', { key: ['other'] })).rejects.toMatchObject({ code: 'key_not_logged' });
  expect((await stores.store.list('outcomes/')).objects).toEqual([]);
  const { models } = await join('id,y\na,True\nb,0\nc,no\n');
  expect(models[0].metrics).toMatchObject({ accuracy: 2 / 3, areaUnderROC: 1 });
  expect(models[0].days[0].loss.sum).toBeCloseTo(2 * (0.01 + 0.36 + 0.04), 12);
  expect((await joined()).map(({ y }) => y)).toEqual([true, false, false]);

  await expect(join('id,y\na,cat\n')).rejects.toThrow('Nothing was kept');
  expect(await join('id,y\na,NA\nb,0\n')).toMatchObject({ unusable: 1, corrected: 0, warnings: [] });
  expect((await join('id,y\nA-1,0\n')).warnings).toEqual([expect.stringMatching(/"A-1", and the log such as "a"/)]);
});

it('joins by several fields, and takes the day from one', async () => {
  const { log, join } = await start();
  await log(MONDAY, [
    [0, 5, { inputs: { site: 'a', at: '2021-03-01T01:00:00+01:00' } }],
    [0, 7, { inputs: { site: 'b', at: '2021-03-01 00:00' } }],
  ]);
  const report = await join('site,at,y\na,2021-03-01 00:00:00,6\n', { key: ['site', 'at'], time: 'at' });
  expect(report).toMatchObject({ matched: 1, models: [{ days: [{ day: '2021-03-01', metrics: { mae: 1 } }] }] });
});

it.each([
  [17, '17.0', true],
  [true, 'True', true],
  ['2021-03-01', '2021-03-01T00:00:00.000000Z', true],
  [17, '017', false],
  ['9007199254740993', '9007199254740992', false],
  ['a', 'A', false],
])('the keys %j and %j are the same: %s', (a, b, same) => {
  expect(keyOf({ id: a }, ['id']) === keyOf({ id: b }, ['id'])).toBe(same);
});

it('erases a key everywhere, and expires whole hours', async () => {
  const { log, join, joined, stores } = await start();
  await log(MONDAY, [
    [1, 10],
    [2, 20],
    [1, 20, SHADOW],
  ]);
  await log(TUESDAY, [[3, 30]]);
  await join('id,y\n1,10\n2,20\n3,30\n');
  await expect(erase(stores, 's', 'ID', ['1'])).rejects.toThrow('Did you mean "id"');
  expect(await erase(stores, 's', 'id', ['1'])).toEqual({ predictions: 2, outcomes: 1, joined: 1 });
  expect((await joined()).map(({ id }) => id)).toEqual([2, 3]);
  await removeExpired(stores, 's', new Date('2020-01-07T10:59:00Z'));
  expect(await join('id,y\n1,10\n2,20\n3,30\n')).toMatchObject({ matched: 1, unmatched: 2 });
  // The log has gone by the time the joined rows are due.
  await removeExpired(stores, 's', new Date('2021-01-01'));
  await removeExpired(stores, 's', new Date(Date.now() + 60_000));
  expect(
    [...(await stores.log.list('')).objects, ...(await stores.store.list('outcomes/')).objects].map(({ key }) => key),
  ).toEqual(['outcomes/s/quality.json']);
});
