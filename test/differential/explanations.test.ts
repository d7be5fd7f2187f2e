import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { importModel } from '../../services/importer/index.ts';
import { loadModel } from '../../services/library/index.ts';
import { packagePath } from '../../shared/base/paths.ts';
import { StoreCatalog } from '../../shared/catalog/index.ts';
import { openStore } from '../../shared/store/index.ts';
import { temporaryFolder } from '../support/temporary.ts';

const cases = join(process.env.FORESAIL_DIFFERENTIAL_CASES ?? temporaryFolder(), 'explanations');
if (mkdirSync(cases, { recursive: true })) {
  const environment = execFileSync(packagePath('scripts/python-env.sh'), ['shap'], { encoding: 'utf8' }).trim();
  execFileSync(join(environment, 'bin/python'), [packagePath('test/differential/generators/explanations.py'), cases], {
    env: { ...process.env, OMP_NUM_THREADS: '1' },
  });
}
const catalog = new StoreCatalog(openStore(temporaryFolder()));

it.each(readdirSync(cases))('explains %s as its library or shap does, or refuses it by name', async (name) => {
  const { records, fields, values } = JSON.parse(readFileSync(join(cases, name, 'case.json'), 'utf8'));
  const { model } = await importModel(catalog, join(cases, name, 'model.joblib'), {
    name: 'm',
    profile: join(cases, name, 'train.csv'),
  });
  vi.stubEnv('FORESAIL_STORE', catalog.location);
  const { explain } = await loadModel(model);
  if (!values) return expect(() => explain(records)).toThrow(new RegExp(`this model is .*${name}`));
  const { predictions } = explain(records);
  expect(predictions).toHaveLength(values.length);
  let largest = 0;
  for (const [row, { explanation }] of predictions.entries()) {
    const expected = {};
    for (const [at, field] of fields.entries()) expected[field] = (expected[field] ?? 0) + values[row][at];
    expect(Object.keys(explanation.contributions).sort()).toEqual(Object.keys(expected).sort());
    const gaps = Object.keys(expected).map((field) => explanation.contributions[field] - expected[field]);
    largest = Math.max(largest, ...[...gaps, explanation.base - values[row].at(-1)].map(Math.abs));
  }
  expect(largest).toBeLessThan(name.startsWith('xgboost') ? 1e-4 : 1e-6);
});
