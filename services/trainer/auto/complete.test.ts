import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadPipeline, savePipeline, train } from '../index.ts';
import { trips, workbench } from '../train.support.ts';

const model = { trees: 20, learningRate: 0.3 };
const names = ({ inputs }) => inputs.map(({ name }) => name);

const rows = trips(200).map(({ id, day, fare, zone, late }) => ({
  '': id,
  'Trip ID': `T-${id}`,
  'start.day': day,
  '"the ""fare"""': id % 25 === 3 ? 'ask driver' : fare,
  toll: `"$${(1000 + ((id * 37) % 90)).toLocaleString('en-US')}.50"`,
  battery: `${(id * 13) % 70}%`,
  zone,
  "rider's note": `${late && id % 3 ? 'heavy traffic' : 'clear road'} ${(id * 7919).toString(36)}`,
  version: 2,
  'was late?': late ? 'yes' : 'no',
}));

describe('a pipeline without features', async () => {
  const { fit, path, catalog } = workbench(rows);
  const trained = await fit({ label: 'was late?', model });

  it('takes raw columns as inputs, in the order of the data, and says what it chose', () => {
    expect(names(trained.model)).toEqual(['start.day', 'the "fare"', 'toll', 'battery', 'zone', "rider's note"]);
    expect(trained.rows).toMatchObject({ read: 200, rejected: 0 });
    expect(trained.choices.decisions).toEqual([
      expect.stringMatching(/^Task: classification/),
      expect.stringMatching(/^Positive class: no, in 4/),
      'Numbers: the "fare"',
      'Categories: zone',
      'column0: left out, a row index',
      expect.stringMatching(/^Trip ID: left out, an identifier/),
      'start.day: a date, used as month, day, weekday and a trend',
      'toll: an amount of money ($)',
      'battery: a percentage (10% is 0.1)',
      "rider's note: free text, used by its words and its length",
      'version: left out, the same in every row',
      expect.stringMatching(/^Kept beside each prediction.*: Trip ID /),
    ]);
    expect(trained.model.keep).toEqual(['Trip ID']);
    expect(trained.warnings).toContainEqual(expect.stringContaining('ask driver'));
    expect(trained.record.pipeline).toEqual(trained.choices.pipeline);
  });

  it('scores nulls, unseen values and columns that were left out', () => {
    const empty = Object.fromEntries(names(trained.model).map((name) => [name, null]));
    const odd = { ...empty, 'start.day': '2031-05-05', zone: 'moon', "rider's note": '', 'Trip ID': 'x', version: 9 };
    const { problems, prediction } = trained.score([
      empty,
      { ...odd, 'the "fare"': 0 },
      { ...odd, 'the "fare"': 39, "rider's note": 'Heavy traffic!' },
    ]);
    expect(problems).toEqual([]);
    expect([...prediction.subarray(1, 3)]).toEqual([0, 1]);
  });

  it.each(['yaml', 'json'])('is repeated exactly by the %s file that is saved', async (format) => {
    const file = join(dirname(path), 'saved', `pipeline.${format}`);
    await savePipeline(file, trained.choices.pipeline, trained.choices.decisions);
    expect(readFileSync(file, 'utf8')).toContain('../rows.csv');
    const again = await train(await loadPipeline(file), { catalog, threads: 2 });
    expect([again.result.manifest, again.choices]).toEqual([trained.manifest, undefined]);
  });
});

describe('choosing', () => {
  it('reads tidy data once, and gives the model that a second reading gives', async () => {
    const { fit } = workbench(trips(100));
    const chosen = await fit({ label: 'LATE', model });
    const { name: _, ...saved } = chosen.choices.pipeline;
    const again = await fit(saved);
    expect([chosen, again].map(({ record }) => 'prepare' in record.timings)).toEqual([false, true]);
    expect(again.manifest).toBe(chosen.manifest);
  });

  it('leaves out what the label is made from, the weight and what is excluded', async () => {
    const settings = {
      label: 'tip > 6',
      weight: 'id',
      features: { exclude: ['DAY'] },
      derive: { half: 'tip / 2' },
      model,
    };
    expect(names((await workbench(trips(100)).fit(settings)).model)).toEqual(['fare', 'zone', 'late']);
  });

  it('works on a file without a header, and for a linear model', async () => {
    const { path, catalog } = workbench();
    writeFileSync(
      path,
      trips(100)
        .map(({ id, fare, late, tip }) => `${id},${fare},${Number(late)},${tip}\n`)
        .join(''),
    );
    const pipeline = await loadPipeline(path, { label: 'last', set: ['model.type=linear-regression'] });
    expect((await train(pipeline, { catalog })).choices.pipeline).toMatchObject({
      name: 'rows',
      label: 'column3',
      data: { header: false },
      features: { numeric: ['column1', 'column2'] },
    });
  });

  it('keeps a class such as "3+" among numbered ones, and takes a word there for no label', async () => {
    const fitWith = (odd) =>
      workbench(trips(100).map(({ id, fare }) => ({ fare, y: id < 8 ? odd : id % 3 }))).fit({ label: 'y', model });
    const [kept, dropped] = [await fitWith('3+'), await fitWith('unknown')];
    expect([kept.model.output.classes, kept.rows.rejected]).toEqual([['0', '1', '2', '3+'], 0]);
    expect([dropped.model.output.classes, dropped.rows.rejected]).toEqual([[0, 1, 2], 8]);
  });

  it('tells apart columns whose names differ by case, as the label and in a request', async () => {
    const twins = trips(100).map(({ id, fare, tip, zone }) => ({ t: id % 7, T: fare, Y: zone, y: tip }));
    const trained = await workbench(twins).fit({ label: 'y', model });
    expect([trained.model.output.task, names(trained.model).sort()]).toEqual(['regression', ['T_2', 'Y', 't']]);
    const scored = (record) => trained.score([{ t: 1, Y: 'north', ...record }]);
    expect(scored({ T: 30 })).toEqual(scored({ T_2: 30 }));
    expect(scored({}).problems).toHaveLength(1);
  });

  it('finds no stray text in a repeated header, and notes a last row of sums', async () => {
    const shops = trips(60).map(({ zone, fare, tip }) => ({ zone, fare, tip }));
    const odd = [
      { zone: 'zone', fare: 'fare', tip: 'tip' },
      { zone: 'Total', fare: 2400, tip: 900 },
    ];
    const { warnings, bundle } = await workbench([...shops, ...odd]).fit({ label: 'tip', model });
    expect(warnings.join('\n')).toMatch(/looks like totals.*repeats the header/s);
    expect(JSON.stringify([warnings, bundle.manifest])).not.toMatch(/taken as missing|strayText/);
  });

  it('counts in full what a sample cannot settle', async () => {
    const prepare = `SELECT 'u' || range // 4 AS shopper, (range = 7)::INT AS rare, 1 AS one, range AS line,
      CASE WHEN range = 11 THEN 2 ELSE hash(range) % 2 END AS y FROM range(120000)`;
    const { choices } = await workbench().fit({ prepare, label: 'y', sample: 300, model: { ...model, trees: 1 } });
    expect(choices.pipeline.features).toMatchObject({
      numeric: expect.arrayContaining(['rare']),
      categorical: ['shopper'],
    });
    expect(choices.pipeline.positive).toBeUndefined();
    expect(choices.decisions).toEqual(
      expect.arrayContaining(['one: left out, the same in every row', 'line: left out, a row index']),
    );
  });

  it.each([
    [{ label: 'tipp' }, /no column "tipp" to predict. Did you mean "tip"\? The columns are: id, day,/],
    [{ label: 'tip', features: { exclude: ['zome'] } }, /exclude names "zome".*Did you mean "zone"/],
    [{ label: 'tip', prepare: 'SELECT id, tip FROM data' }, /No column is left to learn from: id: left out/],
  ])('refuses %j', async (settings, message) => {
    await expect(workbench(trips(40)).fit(settings)).rejects.toThrow(message);
  });
});
