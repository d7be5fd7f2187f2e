import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { type Bundle, openBundle, sealBundle } from '../../shared/model/bundle/index.ts';
import { recordReader } from '../../shared/model/frame/records.ts';
import { toPredictions } from '../../shared/model/pipeline/predictions.ts';
import { resolveSource, sourceOf } from '../../shared/table/index.ts';
import { fileWith, folderWith, read } from '../../shared/table/table.support.ts';
import { lineBundle } from '../../test/support/line-models.ts';
import { temporaryFolder } from '../../test/support/temporary.ts';
import { randomTrips, tripDraft } from '../../test/support/trip-model.ts';
import { type BatchOptions, readRecordBatches, runBatch, splitSource } from './index.ts';

function tripBundle(options = {}, info = {}) {
  const draft = tripDraft(options);
  return sealBundle({ ...draft, info: { ...draft.info, ...info } });
}

const trips = {
  model: 'trips@1',
  bundle: tripBundle({}, { label: 'generous', derive: { share: 'tip / fare', generous: 'share > 0.1' } }),
};
const HEADER = 'tripId,fare,passengers,payment';
const jsonLines = (path: string) =>
  readFileSync(path, 'utf8')
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** What the scorer answers, by the calls that it makes. */
function answers(bundle: Bundle, records: object[]) {
  const { model } = openBundle(bundle);
  const { frame, problems } = recordReader(model.inputs)(records);
  return toPredictions(model, model.score(frame, problems), records);
}

async function score(input: BatchOptions['input'], name: string, options: Partial<BatchOptions> = {}) {
  const out = join(temporaryFolder(), name);
  return { out, ...(await runBatch({ models: [trips], input, out, threads: 2, ...options })) };
}

describe('results', () => {
  it("are the scorer's, in order, on several threads", async () => {
    const records = randomTrips(70_000).map((trip, tripId) => ({ tripId, ...trip }));
    const input = fileWith([HEADER, ...records.map((record) => Object.values(record).join(','))].join('\n'));
    const expected = answers(trips.bundle, records);
    const lines = await score(input, 'out.jsonl');
    expect(readFileSync(lines.out, 'utf8') === expected.map((each) => `${JSON.stringify(each)}\n`).join('')).toBe(true);
    const { values } = await read((await score(input, 'out.parquet')).out);
    expect(JSON.stringify(values) === JSON.stringify(expected.map((each) => [...Object.values(each), null]))).toBe(
      true,
    );
  });

  it('echo kept JSON fields as they stand, and refuse a record that lacks an input', async () => {
    const records = [
      { tripId: '17', fare: '3.5', passengers: 1, payment: 'gold' },
      { tripId: { a: [1] }, fare: null, passengers: 2, payment: null },
      { fare: 1, passengers: 2, payment: 'cash' },
    ];
    const input = fileWith(
      [...records, { fair: 1, passengers: 1, payment: 'cash' }].map((each) => JSON.stringify(each)).join('\n'),
      'in.jsonl',
    );
    const { out, rows, models } = await score(input, 'out.jsonl');
    expect(jsonLines(out)).toEqual(answers(trips.bundle, records));
    expect(rows).toMatchObject({ in: 4, out: 3, rejected: 1 });
    expect(models[0].unseen).toEqual([{ column: 'payment', count: 1, example: 'gold' }]);
  });

  it("are the scorer's for padded text, in the code page that the model was trained on", async () => {
    const bundle = tripBundle({}, { data: { encoding: 'windows-1250' } });
    const text = `${HEADER}\n1,30,1, card\n2,30,1,\xb3ad\n`;
    const options = { models: [{ model: 'trips@2', bundle }], carry: ['payment'] };
    for (const content of [Buffer.from(text, 'latin1'), text.replace('\xb3', 'ł')]) {
      const lines = jsonLines((await score(fileWith(content), 'out.jsonl', options)).out);
      const records = [' card', 'ład'].map((payment, at) => ({ tripId: at + 1, fare: 30, passengers: 1, payment }));
      expect(lines).toMatchObject(answers(bundle, records));
      expect(lines[1].payment).toBe('ład');
    }
  });

  it('do not take 1.250 on trust where the model was trained on decimal commas', async () => {
    const models = [{ model: 'trips@2', bundle: tripBundle({}, { data: { decimal: ',' } }) }];
    const text = `${HEADER}\n1,1.250,1,card\n`;
    const tabbed = fileWith(text.replaceAll(',', '\t'));
    await expect(score(tabbed, 'out.csv', { models })).rejects.toMatchObject({ code: 'ambiguous_number' });
    expect((await score(fileWith(text), 'out.csv', { models })).rows.out).toBe(1);
  });

  it('come with a note when the models were trained to read values differently', async () => {
    const models = [trips, { model: 'other@1', bundle: tripBundle({}, { data: { missing: ['-999'] } }) }];
    const { notes } = await score(fileWith(`${HEADER}\n1,-999,1,card\n`), 'out.csv', { models });
    expect(notes).toEqual([expect.stringContaining('different data.missing')]);
  });

  it('come with a note when an input may still need its prepare SQL', async () => {
    const bundle = tripBundle({}, { prepare: 'SELECT * REPLACE (ln(fare) AS fare) FROM data' });
    const notes = async (prepare) =>
      (
        await score(fileWith(`${HEADER}\n1,30,1,card\n`), 'out.csv', {
          models: [{ model: 'trips@2', bundle }],
          prepare,
        })
      ).notes;
    expect([await notes(false), await notes(true)]).toEqual([[expect.stringMatching(/"fare".*--prepare/)], []]);
  });

  it('come with metrics where the label can be derived, and a bad label costs no row', async () => {
    const input = fileWith(
      `${HEADER},TIP\n1,30,1,card,9\n2,2,1,cash,0\n3,30,1,card,0\n4,30,1,card,lots\n5,30,1,card,9\n`,
    );
    expect(await score(input, 'out.csv')).toMatchObject({
      rows: { out: 5 },
      models: [{ labelled: 4 }],
      metrics: { accuracy: 0.75 },
    });
    expect((await score(fileWith(`${HEADER}\n1,30,1,card\n`), 'out.csv')).metrics).toBeUndefined();
  });

  it('of several models stand side by side, even where they want one column in two types', async () => {
    const models = [trips, { model: 'line@2', bundle: lineBundle(2, { names: ['passengers'] }) }];
    const input = fileWith(`${HEADER}\n007,30,3,card\n`);
    const [first] = answers(trips.bundle, [{ fare: 30, passengers: 3, payment: 'card' }]);
    expect(jsonLines((await score(input, 'out.jsonl', { models })).out)).toEqual([
      { tripId: '007', trips: first, line: { prediction: 6 } },
    ]);
    expect(readFileSync((await score(input, 'out.csv', { models })).out, 'utf8')).toBe(
      `tripId,trips_prediction,trips_probability_false,trips_probability_true,trips_skipped,line_prediction,line_skipped\n007,true,${first.probability},,6.0,\n`,
    );
  });

  it('hold no spreadsheet formula in CSV', async () => {
    const notes = ['=1+1', '+cmd', ' @SUM(A1)', '-2+3', '-5', 'plain'];
    const input = fileWith([`${HEADER},=note,prediction`, ...notes.map((note) => `1,1,1,card,${note},old`)].join('\n'));
    const cells = readFileSync((await score(input, 'out.csv', { carry: 'all' })).out, 'utf8')
      .trim()
      .split('\n')
      .map((line) => line.split(','));
    expect(cells.map((row) => row[4].replaceAll('"', ''))).toEqual([
      "'=note",
      "'=1+1",
      "'+cmd",
      "' @SUM(A1)",
      "'-2+3",
      '-5',
      'plain',
    ]);
    expect(cells[0].slice(5, 7)).toEqual(['input_prediction', 'prediction']);
  });
});

describe('rows that cannot be scored', () => {
  const skipping = [{ model: 'strict@1', bundle: tripBundle({ invalid: 'skip' }) }];
  const files = {
    'a.csv': `${HEADER}\n1,1,1,card\n2,x,1,card\n3,1,1,gold\n`,
    'b.csv': `${HEADER}\n4,1\n\n5,1,,card\n6,1,1.5,card\n7,1,1,cash\n`,
  };

  it.each(['out.jsonl', 'out.parquet'])(
    'go aside with their place and reason, while skipped ones stay in %s',
    async (name) => {
      const summary = await score(folderWith(files), name, { models: skipping });
      expect(summary).toMatchObject({
        rows: { read: 7, in: 7, out: 3, rejected: 4 },
        manifest: skipping[0].bundle.id,
        models: [{ skipped: 1 }],
      });
      const columns = ['tripId', 'prediction', 'skipped'].map((column) => ({ name: column }));
      expect((await read(summary.out, {}, { columns })).values).toEqual([
        [1, false, null],
        [3, null, expect.stringContaining('gold')],
        [7, false, null],
      ]);
      expect(
        jsonLines(summary.rejected as string).map(({ file, line, column, text }) => [
          file.slice(-5),
          line,
          column,
          text,
        ]),
      ).toEqual([
        ['a.csv', 3, 'fare', '2,x,1,card'],
        ['b.csv', 2, undefined, '4,1'],
        ['b.csv', 4, 'passengers', '5,1,,card'],
        ['b.csv', 5, 'passengers', '6,1,1.5,card'],
      ]);
      expect(JSON.parse(readFileSync(summary.summary as string, 'utf8')).rows).toEqual(summary.rows);
    },
  );

  it('leave the old output alone when they fail the run, and are cleared by a clean one', async () => {
    const input = folderWith(files);
    const { out, rejected } = await score(input, 'out.csv');
    const snapshot = () => readdirSync(dirname(out)).map((name) => readFileSync(join(dirname(out), name), 'utf8'));
    const before = snapshot();
    await expect(runBatch({ models: [trips], input, out, data: { maxRejected: 0.5 } })).rejects.toThrow('4 of 7 rows');
    await expect(runBatch({ models: [trips], input: fileWith(`${HEADER}\n1,1,,card\n`), out })).rejects.toThrow(
      'None of the 1 rows',
    );
    expect(snapshot()).toEqual(before);
    await runBatch({ models: [trips], input: fileWith(`${HEADER}\n`), out });
    expect([existsSync(rejected as string), readFileSync(out, 'utf8').split('\n').length]).toEqual([false, 2]);
  });
});

it('never writes over its input', async () => {
  const input = fileWith(`${HEADER}\n1,1,1,card\n`);
  await expect(runBatch({ models: [trips], input, out: input })).rejects.toMatchObject({ code: 'output_is_input' });
});

it('runs prepare on request, for a batch and for records alike', async () => {
  const bundle = lineBundle(2, { prepare: 'SELECT k, sum(n) AS x FROM data GROUP BY k ORDER BY k' });
  const input = fileWith('k,n\na,1\nb,2\na,3\nc,5\n');
  const models = [{ model: 'line@1', bundle }];
  await expect(score(input, 'out.jsonl', { models })).rejects.toThrow('--prepare');
  const { out, rows } = await score(input, 'out.jsonl', { models, prepare: true, carry: ['k'] });
  expect(jsonLines(out)).toEqual([
    { k: 'a', prediction: 8 },
    { k: 'b', prediction: 4 },
    { k: 'c', prediction: 10 },
  ]);
  expect(rows).toEqual({ read: 4, in: 3, out: 3, rejected: 0 });
  const batches = [];
  for await (const batch of readRecordBatches(input, { size: 2, bundle, prepare: true })) batches.push(batch);
  expect(batches).toEqual([[{ x: 4 }, { x: 2 }], [{ x: 5 }]]);
});

describe('shards', () => {
  it('hold every file once, in order, whatever the sizes', () => {
    for (const sizes of [[1], [1, 1, 1, 1, 1], [100, 1, 1, 1], [1, 1, 1, 100]]) {
      const source = sourceOf(
        'all',
        sizes.map((size, at) => ({ location: `/${at}`, name: `${at}`, size, version: '1' })),
      );
      for (const count of [1, 2, 3, 9]) {
        const shards = splitSource(source, count);
        expect(shards.flatMap(({ files }) => files)).toEqual(source.files);
        expect(shards.filter(({ files }) => files.length > 0)).toHaveLength(Math.min(count, sizes.length));
      }
    }
  });

  it('can be run again without losing or doubling a row', async () => {
    const source = await resolveSource(
      folderWith(Object.fromEntries([0, 1, 2].map((id) => [`${id}.csv`, `${HEADER}\n${id},1,1,card\n`]))),
    );
    const folder = temporaryFolder();
    const shards = splitSource(source, 2);
    writeFileSync(join(folder, '.left-by-a-killed-run.partial'), '{"tripId":0}\n');
    for (const at of [1, 0, 1])
      await runBatch({ models: [trips], input: shards[at], out: join(folder, `part-${at}.jsonl`) });
    expect((await read(folder, {}, { columns: [{ name: 'tripId' }] })).values.flat()).toEqual([0, 1, 2]);
  });
});
