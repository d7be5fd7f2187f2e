import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { packagePath } from '../../shared/base/paths.ts';
import { checkCases, disagreements, importCase, outcomesOf, readCase } from '../../test/differential/harness.ts';
import { checkPatterns } from '../../test/differential/patterns.ts';
import { temporaryFolder } from '../../test/support/temporary.ts';
import { Budget } from './source/budget.ts';
import { unpack } from './source/unpack.ts';

const folder = temporaryFolder();
beforeAll(() =>
  unpack(packagePath('test/differential/fixtures/recorded.tar.gz'), 'tar.gz', folder, new Budget(1e8), 'recorded'),
);

it.each([
  ['spark35', 5],
  ['spark4', 7],
  ['xgboost13', 1],
  ['xgboost', 2],
  ['lightgbm', 2],
])('gives the answers recorded from %s', async (library, cases) => {
  expect(await checkCases(join(folder, library))).toMatchObject({ counts: { cases }, failures: [] });
});

it('gives the tokens recorded from Spark', () => {
  const { accepted, failures } = checkPatterns(join(folder, 'spark4/patterns.json'));
  expect(failures).toEqual([]);
  expect(accepted).toBeGreaterThan(250);
});

describe('the harness', () => {
  let recorded;
  let actual;
  beforeAll(async () => {
    const path = join(folder, 'lightgbm/matrix-19');
    recorded = readCase(path);
    actual = outcomesOf(await importCase(path, recorded), recorded.rows);
  });

  it.each([
    ['a probability off by 1e-8', (row) => [{ ...row, probability: row.probability.map((p) => p + 1e-8) }]],
    ['a probability of NaN', (row) => [{ ...row, probability: row.probability.map(() => Number.NaN) }]],
    ['no probabilities', (row) => [{ ...row, probability: undefined }]],
    ['another class', (row) => [{ ...row, prediction: row.prediction + 1 }]],
    ['a skip', () => [{ outcome: 'skipped' }]],
    ['an error', () => [{ outcome: 'error' }]],
    ['a lost row', () => []],
    ['a doubled row', (row) => [row, row]],
  ])('fails on %s', (_, spoil) => {
    expect(disagreements(recorded, actual)).toEqual([]);
    expect(disagreements(recorded, [...actual.slice(0, -1), ...spoil(actual.at(-1))])).toHaveLength(1);
  });

  it('tells a skip from an error', () => {
    const ending = (outcome: string) => [...actual.slice(0, -1), { outcome }];
    expect(disagreements({ ...recorded, expected: ending('skipped') }, ending('error'))).toHaveLength(1);
  });
});
