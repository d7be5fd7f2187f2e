import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ForesailError } from '../../shared/base/errors.ts';
import { CLASSIFICATION, REGRESSION, trips, workbench } from './train.support.ts';

const near = (values) => values.map((value) => expect.closeTo(value, 4));

describe('training', () => {
  it('registers a model that takes raw fields, and records the run', async () => {
    const { fit, path, catalog } = workbench();
    const trained = await fit({
      ...CLASSIFICATION,
      derive: { weekday: 'dayname(day)', unused: 'id + 1' },
      features: { numeric: ['fare'], categorical: ['weekday'], text: ['zone'], scale: true, numFeatures: 64 },
      split: { test: 0.25 },
      keep: ['id'],
    });
    expect(trained.rows).toEqual({ read: 400, rejected: 0, train: 300, test: 100 });
    expect(trained.metrics.test.areaUnderROC).toBeGreaterThan(0.9);
    expect(trained.bundle.manifest.parts.map((part) => part.name).join(' ')).toBe(
      'clean derive imputer indexer encoder text scaler classifier info probes profile',
    );
    expect(trained.model).toMatchObject({ keep: ['id'], output: { classes: [false, true] } });
    expect(trained.model.inputs.map(({ name, type }) => `${name} ${type}`)).toEqual([
      'fare double',
      'day date',
      'zone string',
    ]);
    const scores = trained.score([1.5, 39].map((fare) => ({ fare, day: '2021-03-04', zone: 'east' })));
    expect([...scores.prediction]).toEqual([0, 1]);

    expect(trained.record).toMatchObject({
      status: 'succeeded',
      model: 'model@1',
      inputs: [{ path }],
      rows: trained.rows,
    });
    expect(Object.keys(trained.record.timings)).toEqual(['prepare', 'load', 'split', 'fit', 'evaluate', 'register']);
    const report = await catalog.getReport(trained.run);
    expect(report.importance[0].feature).toBe('fare');
    expect(report.baselines).toMatchObject([{ name: 'majority class', metrics: { areaUnderROC: 0.5 } }]);
    expect(report.confusion.flat().reduce((sum, count) => sum + count)).toBe(100);
  });

  it('gives the same manifest whatever the threads, the unused columns and the order and letter case of headers', async () => {
    const { fit, write } = workbench();
    const settings = { ...CLASSIFICATION, model: { type: 'random-forest-classifier', numTrees: 4 } };
    const { manifest } = await fit(settings);
    write(trips().map(({ late, zone, fare }) => ({ LATE: late, Zone: zone, FARE: fare })));
    expect((await fit(settings, { threads: 3 })).manifest).toBe(manifest);
    expect((await fit({ ...settings, split: { seed: 5 } })).manifest).not.toBe(manifest);
  });

  it.each([
    {},
    { sample: 0.5 },
    { prepare: 'SELECT * FROM data WHERE fare > 3' },
    { prepare: 'SELECT id, max(fare) AS fare, max(zone) AS zone, avg(tip) AS tip FROM data GROUP BY ALL', sample: 200 },
  ])('tests other features on the same rows: %j', async (settings) => {
    const { fit } = workbench();
    const meanError = async (features) =>
      (await fit({ ...REGRESSION, ...settings, features })).report.baselines[0].metrics.mae;
    expect(await meanError({ categorical: ['zone'] })).toBeCloseTo(await meanError({ numeric: ['fare', 'id'] }), 10);
  });

  it('gives the same model for rows in any order when it trains on them all', async () => {
    const { fit, write } = workbench();
    const settings = { ...CLASSIFICATION, split: { test: 0 } };
    const { manifest } = await fit(settings);
    write(trips().reverse());
    expect((await fit(settings)).manifest).toBe(manifest);
  });

  it('warns of a class that only the test period has', async () => {
    const label = `CASE WHEN id >= 397 THEN 'new' WHEN late THEN 'late' ELSE 'early' END`;
    const { warnings } = await workbench().fit({ ...CLASSIFICATION, label, split: { time: 'id' } });
    expect(warnings).toEqual([expect.stringContaining('No training row has the class of 3 rows')]);
  });

  it('takes a column with no values as a number, and a common "5+" as a category', async () => {
    const rows = trips().map((row) => ({ ...row, blank: null, rooms: row.id % 40 ? row.id % 3 : '5+' }));
    const features = { numeric: ['fare', 'blank'], categorical: ['rooms'] };
    const { rows: counts, part, warnings } = await workbench(rows).fit({ ...REGRESSION, features });
    expect([counts.rejected, part('indexer').stages[0].labels.sort()]).toEqual([0, ['0', '1', '2', '5+']]);
    expect(warnings).toContainEqual(expect.stringContaining('"blank" is missing in every'));
  });

  it('fits the feature stages on the training rows alone', async () => {
    const rows = [1, 2, 3, 10, null, 500, 600].map((fare, at) => ({ at, fare, zone: 'abbabzz'[at], tip: at }));
    const { part, warnings } = await workbench(rows).fit({
      ...REGRESSION,
      features: { ...REGRESSION.features, scale: true },
      split: { time: 'at', at: 5 },
    });
    expect(warnings).toEqual([]);
    expect(part('imputer').stages[0].value).toBe(2);
    expect(part('indexer').stages[0].labels).toEqual(['b', 'a']);
    expect(part('scaler').stages[0].factor).toEqual(near([1 / Math.sqrt(13.3)]));
  });

  it.each(['linear-regression', 'gbt-regressor'])(
    'warns of features that %s never saw a value of, and ignores them',
    async (type) => {
      const { warnings, score } = await workbench().fit({
        ...REGRESSION,
        derive: { lag: 'CASE WHEN id >= 300 THEN id END', season: `CASE WHEN id >= 300 THEN 'spring' END` },
        features: { numeric: ['fare', 'lag'], categorical: ['season'] },
        model: { type },
        split: { time: 'id', at: 300 },
      });
      expect(warnings.slice(-2)).toEqual(
        ['lag', 'season'].map((name) => expect.stringContaining(`"${name}" is missing in every`)),
      );
      const { prediction, problems } = score([0, 350].map((id) => ({ id, fare: 20 })));
      expect([problems, prediction[1]]).toEqual([[], prediction[0]]);
    },
  );

  it('refuses missing and unseen values when asked to', async () => {
    const features = { ...REGRESSION.features, handleInvalid: 'error' };
    const { fit, write } = workbench([...trips(), { ...trips()[399], zone: 'west' }]);
    const { score, rows, report } = await fit({ ...REGRESSION, features, split: { time: 'day', test: 0.1 } });
    expect([rows.rejected, report.rejected.examples[0].column]).toEqual([1, 'zone']);
    const { problems } = score([
      { fare: null, zone: 'east' },
      { fare: 1, zone: 'west' },
    ]);
    expect(problems.map(({ column }) => column)).toEqual(['fare', 'zone']);
    write([...trips(), { ...trips()[0], fare: null }]);
    await expect(fit({ ...REGRESSION, features, split: { test: 0 } })).rejects.toThrow(/no value for "fare"/);
  });

  it('counts a row of weight 3 as three rows', async () => {
    const rows = [0, 0, 1, 1].map((x, at) => ({ x, y: [0, 4, 10, 20][at], w: [3, 1, 1, 0][at] }));
    const { score, metrics } = await workbench(rows).fit({
      ...REGRESSION,
      label: undefined,
      features: { formula: 'y ~ .' },
      weight: 'w',
      split: { test: 0 },
    });
    expect([...score([{ x: 0 }, { x: 1 }]).prediction]).toEqual(near([1, 10]));
    expect(metrics).toEqual({ train: expect.objectContaining({ mse: expect.closeTo(12 / 5, 6) }), test: {} });
  });

  it('fits the interactions of a formula, with or without an intercept', async () => {
    const { fit } = workbench(trips().map((row) => ({ ...row, tip: row.fare * (row.zone === 'north' ? 2 : 1) + 5 })));
    const records = ['north', 'east'].map((zone) => ({ fare: 100, zone }));
    const crossed = await fit({ model: REGRESSION.model, formula: 'tip ~ fare:zone' });
    expect([...crossed.score(records).prediction]).toEqual(near([205, 105]));
    expect(crossed.report.importance).toEqual([{ feature: 'fare:zone', importance: expect.closeTo(1) }]);
    const throughZero = await fit({ model: REGRESSION.model, formula: 'tip ~ fare - 1' });
    expect(throughZero.score([{ fare: 0 }]).prediction[0]).toBe(0);
  });

  it('takes an odd column name as a label, and lets derive replace a column', async () => {
    const rows = trips().map(({ fare, tip }) => ({ 'tip-amount': tip, fare, y: 3 * fare * fare }));
    const { fit } = workbench(rows);
    const features = { numeric: ['fare'] };
    expect((await fit({ ...REGRESSION, features, label: 'tip-amount' })).info.label).toBe('"tip-amount"');
    const { score } = await fit({ ...REGRESSION, features, derive: { fare: 'fare * fare', y: 'y / 3' }, label: 'y' });
    expect([...score([{ fare: 50 }]).prediction]).toEqual(near([2500]));
  });

  it('reads zero-padded digits as numbers where they are numeric, and as they stand where they are categories', async () => {
    const padded = (value) => String(value).padStart(3, '0');
    const rows = trips().map(({ fare, zone, tip }) => ({
      fare: padded(fare),
      zone: padded(zone.charCodeAt(0) - 100),
      tip,
    }));
    const { score } = await workbench(rows).fit(REGRESSION);
    expect([...score([{ fare: 8.4, zone: '010' }]).prediction]).toEqual(near([7.1]));
  });

  it('leaves out and counts rows without a label, and rows that derive fails on', async () => {
    const rows = trips().map((row, at) => ({
      ...row,
      tip: at < 30 ? null : row.tip,
      zone: at === 99 ? 'x' : `x${at}`,
    }));
    const { fit } = workbench(rows);
    const settings = {
      ...REGRESSION,
      derive: { n: 'CAST(substr(zone, 2) AS INTEGER)' },
      features: { numeric: ['fare', 'n'] },
    };
    const { rows: counts, record, report } = await fit(settings);
    expect([counts.rejected, counts.train + counts.test, record.rows.unlabelled]).toEqual([31, 369, 30]);
    expect(report.rejected.examples[1]).toMatchObject({ column: 'zone', text: expect.stringContaining('"zone":"x"') });
    await expect(fit({ ...settings, data: { ...record.pipeline.data, maxRejected: 0 } })).rejects.toThrow(/1 of 370/);
  });

  it('reports named baselines and other models on the test rows', async () => {
    const { fit } = workbench();
    const first = await fit(REGRESSION);
    const { report, comparisons, rows } = await fit(
      { ...REGRESSION, features: { numeric: ['fare'] }, baselines: { 'one over': 'tip + 1' } },
      { compareWith: [first.model] },
    );
    expect(report.baselines.map(({ name }) => name)).toEqual(['mean', 'one over']);
    expect(report.baselines[1].metrics.rmse).toBe(1);
    expect(report.residuals.histogram.reduce((sum, { count }) => sum + count, 0)).toBe(rows.test);
    expect(report.metrics.test.rmse).toBeGreaterThan(1);
    expect(comparisons).toMatchObject([{ rows: rows.test, metrics: { rmse: expect.closeTo(0, 4) } }]);
  });

  it.each([
    ['a dot', { formula: 'tip ~ . - day - id' }],
    ['lists', { label: 'tip', features: { numeric: ['fare'] } }],
  ])('gives the same manifest with and without a model to compare with, for %s', async (_, settings) => {
    const { fit, write } = workbench(trips().map((row) => ({ ...row, late: Number(row.late) })));
    const { model } = REGRESSION;
    const other = await fit({ model, label: 'tip', features: { numeric: ['LATE', 'ID'] } });
    // A bad value in a column that only the other model reads must not cost this one a row.
    write(trips().map((row, at) => ({ ...row, late: Number(row.late), id: at === 7 ? 'oops' : at })));
    const alone = await fit({ model, ...settings });
    const compared = await fit({ model, ...settings }, { compareWith: [other.model] });
    expect(compared.model.inputs).toEqual(alone.model.inputs);
    expect(compared.manifest).toEqual(alone.manifest);
    expect(compared.comparisons[0].rows).toBe(alone.rows.test);
  });
});

describe('a run that cannot work', () => {
  const numeric = (...names) => ({ features: { numeric: names } });
  it.each([
    [{ ...CLASSIFICATION, label: 'id >= 0' }, 'one_class', /id >= 0 is true in all 320 training rows/],
    [{ ...CLASSIFICATION, label: 'tip' }, 'too_many_classes', /use a regressor/],
    [{ label: 'day' }, 'invalid_label', /predicts a number.*date/],
    [{ prepare: 'SELECT * FROM data WHERE fare < 0' }, 'no_rows', /none passed `prepare`/],
    [{ label: 'nullif(id, id)' }, 'no_rows', /is null in all 400/],
    [{ split: { time: 'day', at: '2031-01-01' } }, 'no_rows', /to test on.*2020-01-01 to 2020-04-09/],
    [numeric('faer'), 'missing_column', /"faer".*Did you mean "fare"/],
    [{ derive: { doubled: 'fare * 2' }, ...numeric('dubled') }, 'missing_column', /Did you mean "doubled"/],
    [{ label: 'tipp * 2' }, 'missing_column', /label names "tipp".*Did you mean "tip"/],
    [{ label: 'nothing_like(tip)' }, 'invalid_expression', /^label: .*nothing_like/],
    [{ label: 'CAST(upper(zone) AS DOUBLE) + tip' }, 'invalid_sql', /^label failed: .*Could not convert/],
    [numeric('zone'), 'invalid_feature', /List it as categorical/],
    [numeric('fare', 'TIP'), 'label_is_feature', /is also a feature/],
    [{ derive: { a: 'tip + 1', b: 'a * fare' }, ...numeric('b') }, 'label_is_feature', /from "tip".*through "b"/],
    [
      { derive: { big: 'tip > 5' }, label: undefined, features: { formula: 'big ~ . - day' } },
      'label_is_feature',
      /with "- tip"/,
    ],
    [{ derive: { r: 'random()' } }, /unsupported/, /^derive.r: .*random/],
    [{ derive: { a: 'fare' }, keep: ['a'] }, 'invalid_keep', /is derived/],
    [{ baselines: { odd: 'zone' } }, 'invalid_baseline', /never gives a number/],
  ])('fails clearly, is recorded and registers nothing: %j', async (settings, code, message) => {
    const { fit, catalog } = workbench();
    await expect(fit({ ...REGRESSION, ...settings })).rejects.toThrow(message);
    const { items } = await catalog.listRuns();
    expect(items).toMatchObject([{ status: 'failed', name: 'model', error: { code: expect.stringMatching(code) } }]);
    expect((await catalog.listModels()).items).toEqual([]);
  });

  it('is recorded as interrupted, and registers nothing, when stopped during the fit', async () => {
    const { fit, catalog } = workbench();
    const controller = new AbortController();
    const stop = new ForesailError('unavailable', 'interrupted', 'Stopped.');
    const progress = (step) => step.startsWith('Fitting') && controller.abort(stop);
    await expect(fit(REGRESSION, { signal: controller.signal, progress })).rejects.toBe(stop);
    expect((await catalog.listRuns()).items).toMatchObject([{ status: 'failed', error: { code: 'interrupted' } }]);
    expect((await catalog.listModels()).items).toEqual([]);
  });
});

it('refuses a product of categories that is too wide for memory, by name', async () => {
  const { fit } = workbench(trips().map((row) => ({ ...row, a: `a${row.id}`, b: `b${row.id}`, c: `c${row.id}` })));
  const settings = { features: { formula: 'tip ~ fare + a:b:c' }, model: { type: 'linear-regression' } };
  await expect(fit(settings, { memoryLimit: '1GB' })).rejects.toMatchObject({
    code: 'data_too_large',
    message: expect.stringContaining('"a:b:c", with 33,076,161 positions'),
  });
});

it('says that a file has only a header, rather than that its columns are text', async () => {
  const { path, fit } = workbench();
  writeFileSync(path, 'day,fare,zone,tip\n');
  await expect(fit({ ...REGRESSION, derive: { fare: 'day(day)' } })).rejects.toMatchObject({ code: 'no_rows' });
});
