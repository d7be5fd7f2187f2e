import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { ForesailError } from '../../../shared/base/errors.ts';
import { packagePath } from '../../../shared/base/paths.ts';
import { checkCases } from '../../../test/differential/harness.ts';
import { temporaryFolder } from '../../../test/support/temporary.ts';
import { fileOf, imported, scorerOf } from '../importer.support.ts';
import { Budget } from '../source/budget.ts';
import { unpack } from '../source/unpack.ts';
import { convertBooster } from './draft.ts';
import { readBooster } from './formats.ts';

const folder = temporaryFolder();
beforeAll(() =>
  unpack(packagePath('test/differential/fixtures/boosters.tar.gz'), 'tar.gz', folder, new Budget(1e8), 'recorded'),
);

function modelOf(name: string) {
  const file = readdirSync(join(folder, name)).find((entry) => entry.startsWith('model'));
  return readFileSync(join(folder, name, file));
}

it.each([
  ['catboost', 5],
  ['current', 4],
  ['early', 3],
  ['spark', 5],
])('gives the answers recorded in %s', async (name, cases) => {
  expect(await checkCases(join(folder, name))).toMatchObject({ counts: { cases }, failures: [] });
});

it.each([
  ['catboost', 'catboost/not_symmetric-0'],
  ['catboost', 'catboost/statistics-1'],
  ['xgboost-binary', 'early/xgboost_early_format-0'],
])('gives a model or a clear error for a harmed %s file (%s)', (format, name) => {
  const bytes = modelOf(name);
  const read = (file: Buffer) => scorerOf(convertBooster(readBooster(format, 'model', file, {}), {}).draft);
  expect(() => read(bytes.subarray(0, bytes.length >> 1))).toThrow('damaged');
  const harm = fc.tuple(fc.noBias(fc.nat(bytes.length - 1)), fc.nat(255));
  const property = fc.property(harm, ([at, byte]) => {
    try {
      read(Buffer.from(bytes).fill(byte, at, at + 1));
    } catch (error) {
      if (!(error instanceof ForesailError)) throw error;
    }
  });
  fc.assert(property, { seed: 5, numRuns: Number(process.env.FORESAIL_FUZZ_RUNS ?? 25), endOnFailure: true });
});

it.each([
  [
    (model) =>
      Object.assign(model.features_info, {
        text_features: [{ feature_index: 0, flat_feature_index: 9, feature_id: 'note' }],
      }),
    'feature "note": CatBoost\'s text and embedding features are not supported',
  ],
  [(model) => Object.assign(model.features_info, { float_features: [] }), 'damaged'],
])('refuses a CatBoost model that it cannot score (%#)', async (change, message) => {
  const model = JSON.parse(String(modelOf('catboost/not_symmetric-1')));
  change(model);
  await expect(imported(fileOf('model.json', JSON.stringify(model)))).rejects.toThrow(message);
});
