import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { runBatch } from '../services/batch/index.ts';
import { loadModel } from '../services/library/index.ts';
import { testScorer } from '../services/scorer/scorer.support.ts';
import { checkPipeline, train } from '../services/trainer/index.ts';
import { seededRandom } from '../shared/base/random.ts';
import { writeBundleFolder } from '../shared/catalog/bundle-folder.ts';
import { collectGarbage } from '../shared/catalog/garbage.ts';
import { StoreCatalog } from '../shared/catalog/index.ts';
import { openStore } from '../shared/store/index.ts';
import { fileWith } from '../shared/table/table.support.ts';
import { temporaryFolder } from './support/temporary.ts';

const random = seededRandom(3);
const rows = Array.from({ length: 300 }, () => {
  const [a, b, colour] = [random() * 10, random() * 10, ['red', 'green', 'blue'][Math.floor(random() * 3)]];
  const y = 3 * a + (colour === 'red' ? 8 : 0) + random();
  return { a, b, colour, note: a > 5 ? 'big one' : 'small', y, high: y > 18, size: y < 10 ? 's' : y < 25 ? 'm' : 'l' };
});
const path = fileWith(rows.map((row) => JSON.stringify(row)).join('\n'), 'rows.jsonl');
const catalog = new StoreCatalog(openStore(temporaryFolder()));
const features = { numeric: ['a', 'b', 'ab', 'half'], categorical: ['colour'], text: ['note'] };

async function trained(label: string, model: object) {
  const pipeline = {
    name: 'm',
    data: { path },
    derive: { ab: 'a * b', half: 'a / 2' },
    label,
    features,
    model,
    split: { test: 0 },
  };
  const { result, report } = await train(checkPipeline(pipeline), { catalog, threads: 1 });
  vi.stubEnv('FORESAIL_STORE', catalog.location);
  return { ...(await catalog.load(result.model)), report, library: await loadModel(result.model) };
}

const total = ({ base, contributions }) => Object.values(contributions).reduce((sum, value) => sum + value, base);
const sigmoid = (value: number) => 1 / (1 + Math.exp(-value));

it.each([
  ['y', { type: 'linear-regression' }, 'prediction'],
  ['y', { type: 'random-forest-regressor', numTrees: 3 }, 'prediction'],
  ['y', { type: 'boosted-trees', loss: 'poisson', trees: 10 }, 'log'],
  ['high', { type: 'logistic-regression', regParam: 0.1 }, 'log-odds'],
  ['high', { type: 'gbt-classifier', maxIter: 4 }, 'log-odds'],
  ['size', { type: 'random-forest-classifier', numTrees: 3 }, 'probability'],
  ['size', { type: 'boosted-trees', trees: 10 }, 'logit'],
])('contributions to %s by %j add up on the scale %s', async (label, model, scale) => {
  const { library, report } = await trained(label, model);
  const { classes, predictions } = library.explain(rows);
  for (const { prediction, probability, explanation } of predictions) {
    expect([explanation.scale, Object.keys(explanation.contributions).sort()]).toEqual([
      scale,
      ['a', 'ab', 'b', 'colour', 'note'],
    ]);
    const sum = total(explanation);
    const own = probability ? probability[classes.length === 2 ? 1 : classes.indexOf(prediction)] : prediction;
    if (scale !== 'logit')
      expect(scale === 'log' ? Math.exp(sum) : scale === 'log-odds' ? sigmoid(sum) : sum).toBeCloseTo(own, 9);
  }
  expect(report.contributions).toMatchObject({ scale, rows: 300 });
  expect(['a', 'note']).toContain(report.contributions.fields[0].field);
  if (!/linear|logistic/.test(model.type)) return;
  // Against the training means, each field's contributions cancel over the training rows.
  for (const field of ['a', 'colour', 'note'])
    expect(predictions.reduce((sum, { explanation }) => sum + explanation.contributions[field], 0)).toBeCloseTo(0, 7);
});

it('is the same from the scorer, a batch in each format and an exported folder, and is no traffic', async () => {
  const { bundle, library, model } = await trained('high', { type: 'gbt-classifier', maxIter: 3 });
  const { predictions } = library.explain(rows);
  const scorer = await testScorer({}, { 'trips@1': bundle });
  expect((await scorer.call('/explain', rows)).body.predictions).toEqual(predictions);
  expect((await scorer.call('/explain', rows, { authorization: undefined })).status).toBe(401);
  expect((await scorer.call('/explain', { a: 'x' })).body.error.code).toBe('invalid_input');
  expect((await scorer.stats()).models[0]).toMatchObject({ requests: 0, rows: 0 });

  const folder = temporaryFolder();
  await writeBundleFolder(bundle, folder);
  expect((await loadModel(folder)).explain(rows).predictions).toEqual(predictions);
  async function lines(name: string) {
    await runBatch({ models: [{ model, bundle }], input: path, out: join(folder, name), explain: true });
    return readFileSync(join(folder, name), 'utf8').trim().split('\n');
  }
  expect((await lines('out.jsonl')).map((line) => JSON.parse(line))).toEqual(predictions);
  const [names, first] = (await lines('out.csv')).map((line) => line.split(','));
  const cell = (name: string) => first[names.indexOf(name)];
  const { base, contributions } = predictions[0].explanation;
  expect([cell('explanation_scale'), Number(cell('explanation_base')), Number(cell('contribution_a'))]).toEqual([
    'log-odds',
    base,
    contributions.a,
  ]);
});

it('scores without its weights, and says what to do; damaged ones are refused; unused ones are collected', async () => {
  const { bundle, version } = await trained('y', { type: 'gbt-regressor', maxIter: 2 });
  const damaged = Buffer.from(String(bundle.weights).replace('"covers":[[', '"covers":[[1'));
  for (const [weights, message] of [
    [undefined, 'Train it again'],
    [damaged, 'is damaged'],
  ]) {
    const scorer = await testScorer({}, { 'trips@1': { ...bundle, weights } });
    expect((await scorer.score(rows[0])).status).toBe(200);
    expect((await scorer.call('/explain', rows[0])).body.error.message).toContain(message);
  }
  const collect = () =>
    collectGarbage(catalog.store, { cutoff: new Date(Date.now() + 60_000) }).then(() => catalog.getWeights(bundle.id));
  expect(await collect()).toEqual(bundle.weights);
  await catalog.deleteVersion('m', version);
  expect(await collect()).toBeUndefined();
});
