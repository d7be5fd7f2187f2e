import { describe, expect, it } from 'vitest';
import { trips, workbench } from '../train.support.ts';

const rows = trips(120).map((row, at) => ({
  '': at,
  ticket: `T${at}x`,
  price: at % 7 ? 1000.5 + at : 'on request',
  city: ['Oslo', 'OSLO', 'Leeds'][at % 3],
  town: ['Malm\u00f6', 'Malmo\u0308'][at % 2],
  zip: 10_000 + (at % 40),
  fare: row.fare,
  tip: row.tip,
}));
const model = { type: 'linear-regression', regParam: 0.1, maxIter: 2 };

describe('a pipeline that names its features', () => {
  const { fit } = workbench(rows);

  it('is warned of those that make a poor model, and keeps them', async () => {
    const { warnings, model: trained } = await fit({ formula: 'tip ~ .', model });
    expect(warnings.filter((warning) => warning.startsWith('"'))).toEqual([
      expect.stringMatching(/^"column0" looks like a row index.*"- column0"/),
      expect.stringMatching(/^"ticket" has 96 different values in 96 training rows.*"- ticket"/),
      expect.stringMatching(/^"price" looks like numbers, such as "1/),
      expect.stringMatching(/^"city" has the categories "O.*", which differ only in letter case.*lower\("city"\)/),
      expect.stringMatching(/^"town" .* differ only in Unicode form/),
    ]);
    expect(trained.inputs).toHaveLength(7);
  });

  it('is not warned of postcodes as categories, or of a counter that it names', async () => {
    const { warnings } = await fit({ label: 'tip', features: { numeric: ['column0'], categorical: ['zip'] }, model });
    expect(warnings.filter((warning) => warning.startsWith('"'))).toEqual([]);
  });

  it("is told of boosted-trees only while it relies on Spark's defaults for boosting", async () => {
    const boost = (more) => fit({ formula: 'tip ~ fare', model: { type: 'gbt-regressor', ...more } });
    expect((await boost({})).warnings).toEqual([expect.stringContaining('to use boosted-trees')]);
    expect((await boost({ maxIter: 2 })).warnings).toEqual([]);
  });
});
