import { afterAll, beforeAll, expect, it } from 'vitest';
import { StoreCatalog } from '../shared/catalog/index.ts';
import { openRemote, openStore } from '../shared/store/index.ts';
import { fileWith } from '../shared/table/table.support.ts';
import { type Azurite, startAzurite } from './support/azurite.ts';
import { runCli, runJson } from './support/cli.ts';
import { scoreOverHttp } from './support/scoring.ts';
import { randomTrips, tripBundle } from './support/trip-model.ts';

const bundle = tripBundle();
const records = randomTrips(6).map((trip, tripId) => ({ tripId, ...trip }));
const csvOf = (rows: object[]) =>
  ['tripId,fare,passengers,payment', ...rows.map((row) => Object.values(row).join(','))].join('\n');
const parseLines = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

let azurite: Azurite;
let env: Record<string, string>;
let served: object[];

beforeAll(async () => {
  azurite = await startAzurite();
  env = azurite.newStoreEnv();
  await new StoreCatalog(openStore(undefined, env)).publish('trips', bundle);
  served = (await scoreOverHttp('trips', records, { env })).predictions;
});
afterAll(() => azurite.stop());

it('prints what the scorer answers, with rejected rows on standard error', async () => {
  const input = fileWith(`${csvOf(records)}\n9,free,1,card\n`);
  const { code, stdout, stderr } = await runCli(['predict', 'trips', input], { env });
  expect([code, parseLines(stdout)]).toEqual([0, served]);
  expect(stderr).toContain('line 8, column "fare": "free" is not');
  const value = await runJson(
    ['predict', 'trips@1', input, '--set', 'data.missing=[free]', '--set', 'data.delimiter=,'],
    { env },
  );
  expect(value).toMatchObject({ manifest: bundle.id, rows: { out: 7 }, predictions: [...served, { tripId: 9 }] });
});

it.each(['az://data/in', 'wasbs://data@devstoreaccount1.blob.core.windows.net/in/part-*.csv'])(
  'scores %s back into blob storage',
  async (input) => {
    const { store } = openRemote('az://data', env);
    const blobs = {
      'in/part-0.csv': csvOf(records.slice(0, 4)),
      'in/part-1.csv': `${csvOf(records.slice(4))}\ncut`,
      'in/_SUCCESS': '',
      'inner.csv': 'not,this',
    };
    for (const [key, content] of Object.entries(blobs)) await store.put(key, content);
    const summary = await runJson(['predict', 'trips', input, '--out', 'az://data/out/scores.jsonl'], { env });
    const text = async (key: string) => String((await store.get(key))?.data);
    expect(parseLines(await text('out/scores.jsonl'))).toEqual(served);
    expect(parseLines(await text('out/scores.jsonl.rejected.jsonl'))).toMatchObject([
      { file: 'az://data/in/part-1.csv', line: 4 },
    ]);
    expect(JSON.parse(await text('out/scores.jsonl.summary.json'))).toEqual(summary);
  },
);
