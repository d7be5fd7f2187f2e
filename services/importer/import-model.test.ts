import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { StoreCatalog } from '../../shared/catalog/index.ts';
import { openStore } from '../../shared/store/index.ts';
import { literal, openSession } from '../../shared/table/index.ts';
import { runCli, runJson } from '../../test/support/cli.ts';
import { temporaryFolder } from '../../test/support/temporary.ts';
import { importModel } from './import-model.ts';
import { dense, fileOf, indexer, LIGHTGBM_TEXT, linear, savePipeline } from './importer.support.ts';

const newCatalog = () => new StoreCatalog(openStore(temporaryFolder()));
const jsonLines = (...rows: object[]) => fileOf('rows.jsonl', rows.map((row) => JSON.stringify(row)).join('\n'));

it('registers a version with its run, and the same manifest for the same model', async () => {
  const catalog = newCatalog();
  const first = await importModel(catalog, fileOf('a.txt', LIGHTGBM_TEXT), { name: 'm' });
  const second = await importModel(catalog, fileOf('b.txt', LIGHTGBM_TEXT), { name: 'm' });
  expect([first.model, second.model, second.manifest]).toEqual(['m@1', 'm@2', first.manifest]);
  expect(await catalog.getRun(first.run)).toMatchObject({ kind: 'import', status: 'succeeded', model: 'm@1' });
});

it('refuses a type stated for something that is no input', async () => {
  const options = { name: 'm', inputs: [{ name: 'knid', type: 'string' }] };
  await expect(importModel(newCatalog(), fileOf('m', LIGHTGBM_TEXT), options)).rejects.toThrow('Did you mean "kind"?');
});

describe('verifying', () => {
  const p = 1 / (1 + Math.exp(-1));
  const saving = savePipeline([
    indexer('answer', 'label', ['no', 'yes']),
    { ...linear([1]), class: 'classification.LogisticRegressionModel' },
  ]);
  const verifying = async (verify: string, catalog = newCatalog()) =>
    (await importModel(catalog, await saving, { name: 'm', verify })).verified;

  it.each([
    { prediction: 'yes' },
    { prediction: 1.0, probability: { type: 1, values: [1 - p, p] } },
    { prediction: 1, predictedLabel: 'yes', probability: [1 - p, p] },
    { probability: p },
  ])('accepts %j', async (answer) => {
    expect(await verifying(jsonLines({ features: [1], ...answer }, { features: null }))).toMatchObject({ rows: 2 });
  });

  it("reads Spark's own Parquet output", async () => {
    const file = join(temporaryFolder(), 'scored.parquet');
    const session = await openSession();
    await session.run(
      `COPY (SELECT ${dense(1)} AS features, ${dense(1 - p, p)} AS probability, 1.0::DOUBLE AS prediction) TO ${literal(file)}`,
    );
    await session.close();
    expect((await verifying(file)).largestDifference).toBeLessThan(1e-15);
  });

  it.each([
    [[{ prediction: 'no' }], '1 of 1 rows differ'],
    [[{ prediction: 'yes' }, { prediction: 1 }], '1 of 2 rows differ'],
    [[{ prediction: 'yes' }, { prediction: null }], '1 of 2 rows differ'],
    [[{ prediction: 'yes', probability: [1 - p, p + 1e-8] }], 'by more than 1e-9'],
    [[{ prediction: 'yes', probability: [1 - p] }], '1 of 1 rows differ'],
    [[{ prediction: 'yes', features: null }], '1 of 1 rows differ'],
    [[{ prediction: 'yes' }, { prediction: 'yes', features: ['x'] }], 'cannot be read'],
    [[{ prediction: null, features: null }], 'proves nothing'],
    [[{ label: 'yes' }], 'needs a column of recorded answers'],
  ])('refuses %j and registers nothing', async (answers, message) => {
    const catalog = newCatalog();
    await expect(
      verifying(jsonLines(...answers.map((answer) => ({ features: [1], ...answer }))), catalog),
    ).rejects.toThrow(message);
    expect((await catalog.listModels()).items).toEqual([]);
  });
});

it('runs as `foresail import`', async () => {
  const env = { FORESAIL_STORE: temporaryFolder() };
  const args = [
    'import',
    fileOf('model.txt', LIGHTGBM_TEXT),
    '--name',
    'm',
    '--columns',
    'a,b',
    '--input',
    'a=float',
    '--verify',
  ];
  const refused = await runCli([...args, fileOf('rows.csv', 'a,b,prediction\n0,b,11\n1,a,2.5\n')], { env });
  expect(refused).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('row 1: the file has 2.5, and the import gives 2'),
  });
  expect(await runJson([...args, fileOf('rows.csv', 'a,b,prediction\n0,b,11\n1,a,2\n')], { env })).toMatchObject({
    model: 'm@1',
    manifest: expect.stringMatching(/^[0-9a-f]{64}$/),
    inputs: [
      { name: 'a', type: 'float' },
      { name: 'b', type: 'string' },
    ],
    verified: { rows: 2 },
  });
});
