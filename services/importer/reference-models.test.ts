import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { packagePath } from '../../shared/base/paths.ts';
import { literal, openSession } from '../../shared/table/index.ts';
import { runJson } from '../../test/support/cli.ts';
import { describeWithReferenceData, referencePath } from '../../test/support/reference-data.ts';
import { scoreOverHttp } from '../../test/support/scoring.ts';
import { temporaryFolder } from '../../test/support/temporary.ts';
import { imported } from './importer.support.ts';

const lines = (path: string) => readFileSync(referencePath(path), 'utf8').trim().split('\n');
const numbers = (path: string) => lines(path).map((line) => line.trim().split(/\s+/).map(Number));
const records = (path: string, delimiter = ',') =>
  parse(readFileSync(referencePath(path)), { columns: true, bom: true, delimiter, relax_quotes: true });
const shareRight = (predicted: unknown[], rows: object[], label: string) =>
  predicted.filter((value, at) => value === rows[at][label]).length / rows.length;

function largestGap(actual: number[][], expected: number[][]) {
  expect(actual.map((row) => row.length)).toEqual(expected.map((row) => row.length));
  return Math.max(...actual.flatMap((row, at) => row.map((value, column) => Math.abs(value - expected[at][column]))));
}

describeWithReferenceData('public models', () => {
  it("serves Microsoft's workload forecaster over HTTP from raw fields, within 1e-9", async () => {
    const env = { FORESAIL_STORE: temporaryFolder() };
    const file = packagePath('examples/workload-import/import.yaml');
    await runJson(['import', file, '--base', referencePath('spark/workload-2.1.zip'), '--name', 'workload'], { env });
    const [rows, expected] = ['rows', 'expected'].map((name) =>
      lines(`spark/workload-2.1-${name}.jsonl`).map((line) => JSON.parse(line)),
    );
    const { predictions } = await scoreOverHttp('workload', rows, { env });
    expect(expected).toHaveLength(1000);
    expect(predictions.map((row) => row.prediction)).toEqual(expected.map((row) => row.prediction));
    expect(
      largestGap(
        predictions.map((row) => row.probability),
        expected.map((row) => row.probability),
      ),
    ).toBeLessThan(1e-9);
  });

  it("gives LightGBM's own multiclass probabilities", async () => {
    const { score } = await imported(referencePath('boosters/lgmulticlass.model'));
    const answers = score(...numbers('boosters/multiclass_test.tsv').map((row) => ({ features: row.slice(1) })));
    expect(
      largestGap(
        answers.map((row) => row.probability),
        numbers('boosters/lgmulticlass_true_predictions.txt'),
      ),
    ).toBeLessThan(1e-9);
  });

  it("gives LightGBM's own counts, through categorical splits", async () => {
    const name = 'boosters/genlin_fmtp_poisson_Frequency';
    const { inputs, predict } = await imported(referencePath(`${name}.model`));
    const rows = numbers(`${name}_features.tsv`).map((row) =>
      Object.fromEntries(inputs.map((field, at) => [field.name, row[at]])),
    );
    expect(
      largestGap(
        predict(...rows).map((value) => [value]),
        numbers(`${name}_true_predictions.txt`),
      ),
    ).toBeLessThan(1e-9);
  });

  it.each(['json', 'ubj'])("tells the three irises apart with XGBoost's %s model", async (extension) => {
    const { predict } = await imported(referencePath(`boosters/xgboost-2.0.${extension}`));
    const flowers = [
      [5.1, 3.5, 1.4, 0.2],
      [6, 2.9, 4.5, 1.5],
      [6.5, 3, 5.8, 2.2],
    ];
    expect(predict(...flowers.map((features) => ({ features })))).toEqual([0, 1, 2]);
  });

  it.each([
    ['credit-risk-3.0/model', 'credit-risk-3.0/credit_risk_training.csv', ',', 'Risk', 0.75],
    [
      'cars-text-3.0/cars-4-you-BA-model.tar.gz',
      'cars-text-3.0/car_rental_training_data.csv',
      ';',
      'Business_Area',
      0.5,
    ],
  ])('predicts the labels of its own data with %s', async (model, data, delimiter, label, least) => {
    const rows = records(`spark/${data}`, delimiter);
    const predicted = (await imported(referencePath('spark', model))).predict(...rows);
    expect(predicted).not.toContain(null);
    expect(shareRight(predicted, rows, label)).toBeGreaterThan(least);
  });

  it('prices the Airbnb listings, about right on average', async () => {
    const session = await openSession();
    const rows = await session.all(
      `FROM read_parquet(${literal(referencePath('spark/airbnb-2.4/sf-airbnb-clean.parquet/*.parquet'))})`,
    );
    await session.close();
    // The published listings lack the zip code that the model was trained with.
    const { predict } = await imported(referencePath('spark/airbnb-2.4/model'));
    const prices = predict(...rows.map((row) => ({ ...row, zipcode: 94110 })));
    const errors = prices.flatMap((price, at) => (price === null ? [] : price - rows[at].price));
    expect(errors.length / rows.length).toBeGreaterThan(0.9);
    expect(Math.abs(errors.reduce((sum, error) => sum + error) / errors.length)).toBeLessThan(50);
  });

  it.each([
    [
      'kickstarter-2.4',
      { text: 'A new board game', country2: 'US', currency2: 'USD', days_campaign: 30, hours_prepa: 9, goal: 500 },
      [0, 1],
    ],
    ['text-2.1', { text: 'spark hadoop spark' }, [0, 1]],
    ['tree-2.1', { features: [0, 0, 0, 4.1, 5] }, ['1.0', '0.0']],
    ['gbt-2.4', { features: new Array(692).fill(0) }, [0, 1]],
    ['mllib-logistic', { features: new Array(692).fill(1) }, [0, 1]],
  ])('imports and scores %s', async (name, row, classes) => {
    const { inputs, output, score } = await imported(referencePath('spark', name, 'model'));
    expect([inputs.map((field) => field.name), output.classes]).toEqual([Object.keys(row), classes]);
    const [{ prediction, probability }] = score(row);
    expect(classes).toContain(prediction);
    expect(probability[0] + probability[1]).toBeCloseTo(1, 12);
  });
});
