import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { composeBundle } from '../../shared/model/bundle/index.ts';
import { decodePart, encodePart } from '../../shared/model/bundle/parts.ts';
import { writeParquet } from '../../shared/table/table.support.ts';
import { temporaryFolder } from '../support/temporary.ts';
import { everyRoute, fileOf, fitLine, post, predictFile, publish, publishBundle } from './routes.ts';

const fixture = (name) => join(import.meta.dirname, 'fixtures', name);
const quiet = (values) => ({ values, said: '' });

async function expectEverywhere(model, values, expected) {
  for (const [route, answer] of Object.entries(await everyRoute(model, values)))
    expect(answer, route).toEqual(expected);
}

/** The bundle as it was stored before `info.spellings`. */
function withoutSpellings({ bundle }) {
  const parts = [...bundle.parts.values()].map((bytes) => {
    const { name, content } = decodePart(bytes, 'A part');
    return name === 'info' ? encodePart({ name, content: { ...content, spellings: undefined } }).bytes : bytes;
  });
  return publishBundle(composeBundle(parts));
}

/** An imported model that predicts the number which its stages make of `x`. */
const imported = (input, stages) =>
  publish({
    inputs: [{ name: 'x', ...input }],
    parts: [{ name: 'regressor', stages }],
    output: { task: 'regression', prediction: 'y' },
    info: { source: 'lightgbm', algorithm: 'regression' },
  });

describe('a stored bundle', () => {
  it('keeps reading 1.234 with a point, and says that it may not be one', async () => {
    const model = await withoutSpellings(await fitLine(fileOf('x;y\n12,50;25\n1.500,00;3000\n980;1960\n')));
    await expectEverywhere(model, ['1.234'], { values: [2.468], said: expect.stringContaining('decimal point') });
    await expectEverywhere(model, [1.234], quiet([2.468]));
    expect(post(model, 'mlflow', 'x;note\n1.234;a\n12,50;b\n', 'text/csv')).toEqual(quiet([2468, 25]));
  });

  it('keeps the day in UTC, and says so, where a new one takes the day that is written', async () => {
    const model = await fitLine(fileOf('x,y\n2024-03-01,1\n2024-03-31,31\n'), { derive: { f: 'day(x)' } });
    const midnight = ['2024-03-10T00:00:00+01:00'];
    expect(post(model, 'native', { x: midnight[0] })).toEqual(quiet([10]));
    expect(await predictFile(model, fixture('oslo.parquet'))).toEqual(quiet([10, 2]));
    expect(await predictFile(model, fixture('offset.parquet'))).toEqual(quiet([10, 2]));
    await expectEverywhere(await withoutSpellings(model), midnight, {
      values: [9],
      said: expect.stringContaining('UTC'),
    });
  });
});

it('durations in Parquet are converted to the unit of training', async () => {
  const model = await fitLine(fixture('ns.parquet'));
  expect(await predictFile(model, fixture('us.parquet'))).toEqual(quiet([1, 2, 3, 4]));
  expect(await predictFile(model, fileOf('x\n2e9\n'))).toEqual({
    values: [2],
    said: expect.stringContaining('nanoseconds'),
  });
  const both = temporaryFolder();
  for (const name of ['ns.parquet', 'us.parquet']) copyFileSync(fixture(name), join(both, name));
  expect(await predictFile(model, both)).toEqual(quiet([1, 2, 3, 4, 1, 2, 3, 4]));
  expect((await predictFile(await withoutSpellings(model), fixture('us.parquet'))).said).toContain('microseconds');
});

it('plain data records no spellings, and others are kept when the prepared rows are reused', async () => {
  const info = ({ bundle }) =>
    [...bundle.parts.values()].map((bytes) => decodePart(bytes, '')).find(({ name }) => name === 'info').content;
  expect(info(await fitLine(fileOf('x,y\n1.234,1\n2,2\n')))).not.toHaveProperty('spellings');
  const path = fileOf('x;y\n1,5 €;1\n2 €;2\n');
  const prepare = 'SELECT * FROM data WHERE y > 0';
  const [first, second] = [await fitLine(path, { prepare }), await fitLine(path, { prepare })];
  expect(info(first).spellings).toEqual({ x: { decimal: ',', unit: '€' } });
  expect([second.run.details.reusedPreparedData, second.bundle.id]).toEqual([true, first.bundle.id]);
});

it('percentages stay text for SQL that was written for text', async () => {
  const derive = { x: `CAST(replace(x, '%', '') AS DOUBLE)` };
  const model = await fitLine(fileOf('x,y\n10%,10\n20%,20\n'), { derive, features: { numeric: ['x'] } });
  expect(post(model, 'native', { x: '30%' })).toEqual(quiet([30]));
});

it('a body without a header is named as in training, with a warning if it is taken to lack the label', async () => {
  const text = '1,7,2\n2,8,4\n';
  const model = await fitLine(fileOf(text), { data: { header: false, columns: ['x', 'z', 'y'] } });
  expect(post(model, 'mlflow', text, 'text/csv')).toEqual(quiet([2, 4]));
  expect(post(model, 'mlflow', '3,7\n', 'text/csv')).toEqual({
    values: [6],
    said: expect.stringContaining('no header'),
  });
});

it('records that lacked a field in training may lack it in scoring', async () => {
  const records = [{ x: 1, y: 1 }, { y: 2 }, { x: 2, y: 2 }, { x: 6, y: 6 }];
  const path = fileOf(JSON.stringify(records), 'json');
  const model = await fitLine(path);
  expect((await predictFile(model, path)).values).toEqual([1, 2, 2, 6]);
  expect(post(model, 'native', records)).toEqual({ values: [1, 2, 2, 6], said: expect.stringContaining('absent') });
});

it("names Excel's count of days where a date is needed", async () => {
  const path = fileOf('x,y\n45292,1\n45293,2\n');
  const derive = { f: 'month(x)' };
  await expect(fitLine(path, { derive })).rejects.toThrow(/"x" holds numbers.*data\.dateFormat to excel/);
  await expect(fitLine(path, { derive, data: { columns: { x: 'date' } } })).rejects.toThrow(
    /"45292".*dateFormat to excel/,
  );
});

describe('an imported model', () => {
  const x = { type: 'double', column: 'x' };
  const sign = { type: 'derive', output: 'y', expression: { type: 'double', op: 'atan', args: [x] } };

  it('takes booleans for numbers, and infinity where its input says so', async () => {
    const model = await imported({ type: 'double', infinite: true }, [sign]);
    await expectEverywhere(model, ['True', 'false', 'inf', '-Infinity'], quiet([0.7854, 0, 1.5708, -1.5708]));
    const python = '[{"x": true}, {"x": -Infinity}]';
    const expected = quiet([0.7854, -1.5708]);
    expect(post(model, 'native', python)).toEqual(expected);
    expect(await predictFile(model, fileOf(python, 'json'))).toEqual(expected);
    const parquet = await writeParquet(join(temporaryFolder(), 'x.parquet'), `SELECT 'inf'::DOUBLE AS x`);
    expect(await predictFile(model, parquet)).toEqual(quiet([1.5708]));
  });

  it('finds a category by the value of a number or a boolean, but never of text', async () => {
    const labels = ['0.50', 'True', '2.0', '1', '01', 'x'];
    const model = await imported({ type: 'string' }, [
      { type: 'indexer', input: 'x', output: 'y', labels, invalid: 'keep' },
    ]);
    expect(Object.values(await everyRoute(model, [0.5, true, 2, 1, '01']))).toEqual(
      Array(5).fill(quiet([0, 1, 2, 3, 4])),
    );
    expect(post(model, 'native', { x: '0.5' })).toEqual({
      values: [6],
      said: expect.stringContaining('not trained on'),
    });
    const parquet = await writeParquet(join(temporaryFolder(), 'x.parquet'), 'SELECT unnest([0.5, 2])::DOUBLE AS x');
    expect(await predictFile(model, parquet)).toEqual(quiet([0, 2]));
  });

  it('takes an input under an alias, or with other spacing', async () => {
    const input = { name: 'floor_area', type: 'double', aliases: ['size'] };
    const model = await imported(input, [{ ...sign, expression: { ...x, column: 'floor_area' } }]);
    for (const name of ['size', 'floor area']) {
      expect(post(model, 'native', { [name]: 3 })).toEqual(quiet([3]));
      expect(post(model, 'mlflow', { inputs: { [name]: [3] } })).toEqual(quiet([3]));
      expect(await predictFile(model, fileOf(`${name},note\n3,a\n`))).toEqual(quiet([3]));
    }
  });
});
