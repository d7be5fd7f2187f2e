import { expect, it } from 'vitest';
import { packagePath } from '../../../shared/base/paths.ts';
import { checkCases, importCase, outcomesOf } from '../../../test/differential/harness.ts';
import { describeWithReferenceData, referencePath } from '../../../test/support/reference-data.ts';
import { temporaryFolder } from '../../../test/support/temporary.ts';
import { Budget } from '../source/budget.ts';
import { unpack } from '../source/unpack.ts';

it('gives the answers recorded from scikit-learn and MLflow', async () => {
  const folder = temporaryFolder();
  await unpack(packagePath('test/differential/fixtures/sklearn.tar.gz'), 'tar.gz', folder, new Budget(1e8), 'recorded');
  expect(await checkCases(folder)).toMatchObject({ counts: { cases: 23 }, failures: [] });
});

/** The expected answers are those of the release that saved each file. */
describeWithReferenceData("users' files", () => {
  const score = async (model: string, ...rows) =>
    outcomesOf(await importCase(referencePath('python'), { model }), rows);

  it('scores a pipeline from raw fields', async () => {
    const house = {
      LotShape: 'IR1',
      Utilities: 'AllPub',
      YrSold: 2010,
      OverallQual: 8,
      YearBuilt: 2001,
      GarageArea: 600,
    };
    const awkward = { MSZoning: null, LotArea: null, Neighborhood: 'Nowhere', SaleType: 'New' };
    const [{ prediction }] = await score('pipeline-1.3.joblib', { ...house, ...awkward });
    expect(prediction).toBeCloseTo(12.292621895566795, 9);
  });

  it('scores a bare model from an array', async () => {
    const rows = [
      [5, 3.5, 1.5, 0.2],
      [6, 2.8, 4.2, 1.3],
      [7, 3, 6, 2.2],
    ].map((features) => ({ features }));
    expect(await score('iris-0.23.joblib', ...rows)).toMatchObject([0, 1, 2].map((prediction) => ({ prediction })));
  });

  it("takes an MLflow folder's inputs from its signature", async () => {
    const [{ probability }] = await score('mlflow-0.24', {
      Pregnancies: 5,
      PlasmaGlucose: 135,
      DiastolicBloodPressure: 88,
      TricepsThickness: 31,
      SerumInsulin: 315,
      BMI: 47.6,
      DiabetesPedigree: 1.08,
      Age: 68,
    });
    expect(probability[1]).toBeCloseTo(0.9876731083044734, 9);
  });
});
