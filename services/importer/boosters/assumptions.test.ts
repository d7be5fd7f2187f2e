import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fileOf, imported, LIGHTGBM_TEXT, xgboostDocument } from '../importer.support.ts';

const fixture = (name: string) => join(import.meta.dirname, 'fixtures', name);
const near = (...values: number[]) => values.map((value) => expect.closeTo(value, 3));
const rowsOf = (name: string, ...values: unknown[]) => values.map((value) => ({ [name]: value }));
const csv = (...lines: string[]) => fileOf('sample.csv', `${lines.join('\n')}\n`);

describe('categories that LightGBM lists without their column', () => {
  const model = fixture('lightgbm-categories-wrong-column.txt');
  const rows = [0, 1].flatMap((region) => [12, 24, 36].map((term) => ({ term, region })));

  it('are warned of, and rows that show the guess to be wrong fail', async () => {
    const { warnings, score, predict } = await imported(model);
    expect(warnings).toEqual([expect.stringMatching(/"region".*would also fit "term".*--input NAME=string/)]);
    expect(score(...rows).map(({ prediction }) => prediction)).toEqual(rows.map(() => null));
    expect(predict({ term: 1, region: 24 })).toEqual(near(110));
  });

  it.each([
    { inputs: [{ name: 'term', type: 'string' }] },
    { inputs: [{ name: 'region', type: 'double' }] },
    { categories: { term: [12, 24, 36] } },
    { sample: csv('term,region', '12,0', '24,1', '36,2') },
  ])('are settled by %j', async (options) => {
    const { warnings, predict } = await imported(model, options);
    expect(warnings).toEqual([]);
    expect(predict(...rows)).toEqual(near(0, 10, 20, 100, 110, 120));
  });

  it('stay put when every type is stated, as in an MLflow signature', async () => {
    const inputs = [
      { name: 'term', type: 'integer' },
      { name: 'region', type: 'double' },
    ];
    const { warnings, predict } = await imported(model, { inputs });
    expect([warnings.length, ...predict({ term: 1, region: 24 })]).toEqual([1, ...near(110)]);
  });

  it('need no warning where no other column could hold them', async () => {
    const text = LIGHTGBM_TEXT.replace('[0:1]', '[0:1.5]');
    expect((await imported(fileOf('model.txt', text))).warnings).toEqual([]);
  });

  it('are not replaced by others that the user states', async () => {
    const stated = { categories: { kind: ['b', 'a'] } };
    const text = LIGHTGBM_TEXT.replace('[0:1]', '[0:1.5]');
    await expect(imported(fileOf('model.txt', text), stated)).rejects.toThrow('holds other categories for "kind"');
  });

  it('keep identifiers that float64 would merge', async () => {
    const text = LIGHTGBM_TEXT.replace('["a", "b"]', '[9007199254740992, 9007199254740993]');
    const { predict } = await imported(fileOf('model.txt', text));
    expect(predict({ x: 0, kind: '9007199254740992' }, { x: 0, kind: '9007199254740993' })).toEqual([1, 11]);
  });

  it('match however pandas or JSON spells a boolean or a whole number', async () => {
    const model = fixture('categories-spelt-otherwise.txt');
    expect((await imported(model)).predict(...rowsOf('ok', 'True', 'False', 'unknown', true))).toEqual(
      near(10, 20, 30, 10),
    );
    const numbers = fileOf('model.txt', readFileSync(model, 'utf8').replace('false, true', '0.0, 1.0'));
    expect((await imported(numbers)).predict(...rowsOf('ok', '1.0', '0.0', 1, '01'))).toEqual(near(10, 20, 10, 30));
  });
});

describe('XGBoost categories without names', () => {
  const model = fixture('xgboost2-number-categories.json');

  it('are taken as codes, with a warning unless that is asked for', async () => {
    const { warnings, predict } = await imported(model, { missing: Number.NaN });
    expect(warnings).toEqual([expect.stringMatching(/"floor".*category code.*--categories floor=/)]);
    expect(predict(...rowsOf('floor', 0, 1, 2))).toEqual(near(10, 20, 30));
    expect((await imported(model, { missing: Number.NaN, categories: { floor: ['codes'] } })).warnings).toEqual([]);
  });

  it.each([{ categories: { floor: [1, 2, 3] }, missing: Number.NaN }, { sample: csv('floor', '3', '1', '2', '1') }])(
    'are named by %j',
    async (options) => {
      const { warnings, predict } = await imported(model, options);
      expect(warnings).toEqual([]);
      expect(predict(...rowsOf('floor', 1, 2, 3))).toEqual(near(10, 20, 30));
    },
  );

  it.each([
    [{ categories: { flor: [1] } }, 'Did you mean "floor"'],
    [{ categories: { floor: [1, 1, 2] } }, 'once'],
    [{ sample: csv('floor', '1') }, 'shifts the codes'],
    [{ sample: csv('floor', 'low', 'None', 'high') }, 'a category or a missing value'],
    [{ sample: csv('level', '1') }, 'no column "floor"'],
  ])('refuses %j', async (options, message) => {
    await expect(imported(model, options)).rejects.toThrow(message);
  });
});

describe("XGBoost's missing value", () => {
  const model = fixture('xgboost-missing-marker.json');

  it('is warned of until it is stated', async () => {
    expect((await imported(model)).warnings).toEqual([expect.stringContaining('--missing -999')]);
    expect((await imported(model, { missing: Number.NaN })).warnings).toEqual([]);
  });

  it.each([{ missing: -999 }, { sample: csv('x', '-999', '1', '2') }])('is settled by %j', async (options) => {
    const { warnings, predict } = await imported(model, options);
    expect(warnings).toEqual([]);
    expect(predict(...rowsOf('x', -999, 1, 2, null))).toEqual(near(30, 10, 30, 30));
  });

  it('is read from an old wrapper, which saved it', async () => {
    const document = xgboostDocument();
    Object.assign(document.learner, { feature_names: ['a', 'b'], attributes: { scikit_learn: '{"missing": 7}' } });
    const { warnings, predict } = await imported(fileOf('model.json', JSON.stringify(document)));
    expect([warnings, predict({ a: 7, b: 0 }, { a: 8, b: 0 })]).toEqual([[], [1.5, 2.5]]);
  });

  it('is refused for a model that has no use for it', async () => {
    await expect(imported(fixture('lightgbm-infinity.txt'), { missing: 0 })).rejects.toThrow('--missing is for');
  });
});

it('takes infinity, booleans and the names that LightGBM changed', async () => {
  const predictions = async (name: string, ...rows: object[]) => (await imported(fixture(name))).predict(...rows);
  expect(await predictions('lightgbm-infinity.txt', ...rowsOf('ratio', '-inf', 1, 'inf'))).toEqual(near(10, 25, 25));
  const areas = rowsOf('floor area', 0, 1, 2);
  expect(await predictions('lightgbm-names-with-spaces.txt', ...areas)).toEqual(near(10, 20, 30));
  const tiers = [
    { tier_a: true, tier_b: false, tier_c: false },
    { tier_a: 'False', tier_b: 'True', tier_c: 'False' },
    { tier_a: 0, tier_b: 0, tier_c: 1 },
  ];
  expect(await predictions('booster-boolean-column.json', ...tiers)).toEqual(near(10, 20, 30));
});

it('warns that a Booster which stopped early uses all its rounds, until told which', async () => {
  const document = xgboostDocument();
  const { model } = document.learner.gradient_booster;
  Object.assign(model, { trees: [model.trees[0], model.trees[0]], tree_info: [0, 0] });
  model.gbtree_model_param.num_trees = '2';
  document.learner.attributes.best_iteration = '0';
  const file = fileOf('model.json', JSON.stringify(document));
  const outcome = async (rounds?: string) => {
    const { warnings, predict } = await imported(file, { missing: Number.NaN, rounds });
    return [warnings.length, ...predict({ features: [1, 1] })];
  };
  expect([await outcome(), await outcome('all'), await outcome('best')]).toEqual([
    [1, 4.5],
    [0, 4.5],
    [0, 2.5],
  ]);
});

it('warns that LightGBM was trained on float32, and rounds as it would when told to', async () => {
  const text = LIGHTGBM_TEXT.replace('[0:1]', `[${Math.fround(0.1)}:2]`).replace('=0.5', '=0.15000000223517421');
  const file = fileOf('model.txt', text);
  const row = { x: 0.15, kind: 'a' };
  const [plain, rounded] = [await imported(file), await imported(file, { precision: 'float32' })];
  expect([plain.warnings, plain.predict(row)]).toEqual([[expect.stringContaining('--precision float32')], [1]]);
  expect([rounded.warnings, rounded.predict(row)]).toEqual([[], [2]]);
});
