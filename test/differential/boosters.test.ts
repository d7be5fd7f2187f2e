import { expect, it } from 'vitest';
import { describeWithReferenceData, referencePath } from '../support/reference-data.ts';
import { generate, SEED } from './generate.ts';
import { checkCases } from './harness.ts';
import { cachedCases, RELEASES } from './sklearn-cases.ts';

it.each([
  ['XGBoost 1.3', 'xgboost13', 'xgboost_cases', 18],
  ['current XGBoost', 'boosters', 'xgboost_cases', 21],
  ['LightGBM', 'boosters', 'lightgbm_cases', 24],
])('agrees with %s on every row', async (library, environment, script, cases) => {
  const { counts, failures } = await checkCases(await generate(environment, script, SEED));
  console.log(library, counts);
  expect(failures).toEqual([]);
  expect(counts.cases).toBe(cases);
});

const EARLY = ['boosters2019', 'boosters2020'];
const WITH_SKLEARN = ['0.21', '0.24', '1.0', '1.2', '1.6', '1.10'].map((release) => RELEASES[release]);

it.each([
  ...[...EARLY, ...WITH_SKLEARN].map((environment) => ['booster_pickles', environment]),
  ...[...EARLY, RELEASES['1.10']].map((environment) => ['catboost_cases', environment]),
])('agrees on every row of %s in %s', async (script, environment) => {
  const { counts, failures } = await checkCases(await cachedCases(environment, script));
  console.log(script, environment, counts);
  expect(failures).toEqual([]);
  expect(counts.cases).toBeGreaterThanOrEqual(20);
});

it.each([
  [2, 6],
  [3, 2],
])("agrees with XGBoost4J-Spark %i and SynapseML's stages", async (release, cases) => {
  const folder = await generate('spark35', 'spark_boosters', SEED + release, ['--xgboost', `${release}`]);
  expect(await checkCases(folder)).toMatchObject({ counts: { cases }, failures: [] });
});

describeWithReferenceData('public models in early formats', () => {
  it('agrees on every row', async () => {
    const folder = await generate('boosters2020', 'booster_reference', SEED, [
      '--reference',
      referencePath('boosters'),
    ]);
    expect(await checkCases(folder)).toMatchObject({ counts: { cases: 3 }, failures: [] });
  });
});
