import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { checkPipeline, train } from '../../services/trainer/index.ts';
import { startLivy } from '../../services/trainer/spark/livy.support.ts';
import { trainOnSpark } from '../../services/trainer/spark/train.ts';
import { CLASSIFICATION, REGRESSION, trips, workbench } from '../../services/trainer/train.support.ts';
import { openBundle } from '../../shared/model/bundle/index.ts';
import { recordReader } from '../../shared/model/frame/records.ts';
import { literal, openSession } from '../../shared/table/index.ts';
import { recorded } from '../../shared/table/table.support.ts';
import { temporaryFolder } from '../support/temporary.ts';
import { comparePrepared } from './support/prepared.ts';
import { startResident } from './support/spark.ts';

const workspace = temporaryFolder();
const NOTES = ['quick Ride', 'slow  ride', null];
const rows = trips(900).map((row, at) => ({
  ...row,
  fare: at % 50 === 0 ? null : row.fare,
  zone: at % 70 === 0 ? null : row.zone,
  'stop.id': at % 200,
  note: NOTES[at % 3],
  size: ['small', 'large', 'medium'][Math.floor((row.fare as number) / 14)],
}));
const { path, catalog } = workbench(rows);
const BY_TIME = { split: { time: 'day', test: 0.25 } };
let spark: ReturnType<typeof startResident>;
let livy: Awaited<ReturnType<typeof startLivy>>;
let afterJob: (folder: string) => void = () => {};

beforeAll(async () => {
  spark = startResident();
  livy = await startLivy('open sesame', async (batch) => {
    const [url] = batch.request.args;
    const succeeded = await spark.ask({ job: url }).catch((error) => void batch.log.push(error.message));
    afterJob(url.replace('file://', ''));
    batch.state = succeeded ? 'success' : 'dead';
  });
});
afterAll(() => Promise.all([livy.close(), spark.close()]));

const pipelineOf = (settings: object) => checkPipeline({ name: 'model', data: { path }, ...settings });

function onSpark(settings: object) {
  const target = { livy: { url: livy.url, user: 'admin', passwordVariable: 'LIVY' }, workspace, keepFiles: true };
  return trainOnSpark(target, pipelineOf(settings), { catalog }, { LIVY: 'open sesame' });
}

async function bothWays(settings: object) {
  const outcomes = [await train(pipelineOf(settings), { catalog, threads: 1 }), await onSpark(settings)];
  const [local, remote] = await Promise.all(
    outcomes.map(async (outcome) => {
      const opened = openBundle((await catalog.load(outcome.result.model)).bundle);
      const score = (records: object[]) => {
        const { frame, problems } = recordReader(opened.model.inputs)(records);
        return opened.model.score(frame, problems);
      };
      return { ...outcome, ...opened, ...outcome.result, inputs: opened.model.inputs, keep: opened.model.keep, score };
    }),
  );
  expect(remote.rows).toEqual(local.rows);
  expect(remote.report?.classes).toEqual(local.report?.classes);
  return { local, remote };
}

function expectClose(actual: ArrayLike<number>, expected: ArrayLike<number>, digits: number) {
  expect(Array.from(actual)).toEqual(Array.from(expected, (value) => expect.closeTo(value, digits)));
}

describe('models', () => {
  const ODD = [
    { fare: 10, zone: 'north', note: 'quick ride', day: '2020-01-02', 'stop.id': 3 },
    { fare: null, zone: null, note: null, day: '2020-01-03', 'stop.id': null },
    { fare: 1.5, zone: 'west', note: '', day: '2031-01-01', 'stop.id': 999 },
  ];

  it('fit the same weighted linear regression, with missing, unseen and text values treated alike', async () => {
    const features = {
      numeric: ['fare'],
      categorical: ['zone', 'weekend'],
      text: ['note'],
      numFeatures: 16,
      scale: true,
    };
    const model = { type: 'linear-regression', regParam: 0.1 };
    const extras = {
      derive: { weekend: 'dayofweek(day) IN (0, 6)' },
      weight: '1 + id % 3',
      keep: ['id'],
      baselines: { quarter: 'fare / 4' },
    };
    const { local, remote } = await bothWays({ ...REGRESSION, ...BY_TIME, ...extras, features, model });
    expectClose(remote.score(ODD).prediction, local.score(ODD).prediction, 6);
    expectClose(Object.values(remote.metrics.test), Object.values(local.metrics.test), 6);
    const errors = ({ report }: typeof local) => report?.baselines.map(({ metrics }) => metrics.rmse ?? 0) ?? [];
    expectClose(errors(remote), errors(local), 9);
    expect(remote.info).toEqual(local.info);
    expect(remote.report?.importance[0]).toEqual({
      feature: 'fare',
      importance: expect.closeTo(local.report?.importance[0].importance ?? 0, 2),
    });
    expect(remote.inputs).toEqual(local.inputs);
    expect(remote.keep).toEqual(['id']);
    expect(remote.attachments.profile).toMatchObject({ rows: local.rows.train });
  });

  it('fit and tune the same logistic regression from a formula', async () => {
    const tune = { folds: 2, grid: { regParam: [0.01, 5] }, metric: 'accuracy' };
    const model = { type: 'logistic-regression', threshold: 0.4, tol: 1e-10 };
    const { local, remote } = await bothWays({ ...BY_TIME, features: { formula: 'late ~ fare * zone' }, model, tune });
    expectClose(remote.score(ODD).probability ?? [], local.score(ODD).probability ?? [1], 3);
    expect(remote.report?.confusion).toEqual(local.report?.confusion);
    expect(remote.metrics.test.areaUnderROC).toBeCloseTo(local.metrics.test.areaUnderROC ?? 0, 3);
    expect(remote.report?.tuning).toMatchObject({
      best: 0,
      trials: local.report?.tuning?.trials.map(({ mean }) => ({ mean: expect.closeTo(mean, 2) })),
    });
  });

  it.each([
    ['random-forest-classifier', 'size', 'accuracy', { numTrees: 5, featureSubsetStrategy: 'all' }],
    // Deeper nodes see few of the categories, and Spark sends all the others to the right.
    ['random-forest-regressor', 'tip', 'r2', { numTrees: 5, maxDepth: 3, featureSubsetStrategy: 'all' }],
    ['gbt-classifier', 'late', 'areaUnderROC', { maxIter: 3, maxDepth: 1, validationFraction: 0.2 }],
    ['gbt-regressor', 'tip', 'r2', { maxIter: 3, maxDepth: 3 }],
  ] as const)('fit a %s over 200 categories', async (type, label, metric, parameters) => {
    const features = { numeric: ['fare'], categorical: ['zone', 'stop.id'] };
    const { local, remote } = await bothWays({ ...BY_TIME, label, features, model: { type, ...parameters } });
    expect(remote.metrics.test[metric]).toBeGreaterThan((local.metrics.test[metric] ?? 1) - 0.1);
    expect(remote.info.parameters?.maxBins).toBe(201);
    expect(remote.score(ODD).problems).toEqual([]);
  });

  it('refuse missing and unseen values when told to, and sample and split by key', async () => {
    const features = { ...REGRESSION.features, handleInvalid: 'error' };
    await expect(onSpark({ ...REGRESSION, features })).rejects.toMatchObject({ code: 'missing_value' });
    const where = 'fare IS NOT NULL AND zone IS NOT NULL';
    const { result } = await onSpark({
      ...REGRESSION,
      features,
      where,
      sample: 500,
      split: { test: 0.3, by: ['stop.id'] },
    });
    expect(result.rows.train + result.rows.test).toBe(500);
    expect(Math.abs(result.rows.test - 150)).toBeLessThan(6);
    const { model } = openBundle((await catalog.load(result.model)).bundle);
    const { frame } = recordReader(model.inputs)([ODD[0], { ...ODD[0], fare: null }, ODD[2]]);
    expect(model.score(frame).problems).toMatchObject([
      { row: 1, column: 'fare' },
      { row: 2, column: 'zone' },
    ]);
  });

  it("register nothing when the saved model is not the one that gave Spark's predictions", async () => {
    const before = await catalog.load('model');
    afterJob = (folder) => {
      const stages = join(folder, 'model/stages');
      const files = readdirSync(stages, { recursive: true, encoding: 'utf8' });
      const metadata = join(stages, files.find((name) => /Logistic.*metadata.part-/.test(name)) ?? '');
      writeFileSync(metadata, readFileSync(metadata, 'utf8').replaceAll('"threshold":0.5', '"threshold":0.9'));
    };
    const failure = await onSpark(CLASSIFICATION).catch((error) => error);
    afterJob = () => {};
    expect(failure).toMatchObject({ code: 'verification_failed' });
    expect((await catalog.load('model')).bundle.id).toBe(before.bundle.id);
  });
});

describe('reading', () => {
  const MODEL = { label: 'y', model: { type: 'linear-regression', regParam: 0.1 }, split: { test: 0 } };
  const lines = (count: number, line: (at: number) => string) =>
    Array.from({ length: count }, (_, at) => `${line(at)}\n`).join('');

  async function expectSameRows(files: Record<string, string | Buffer> | string, settings: object, data: object = {}) {
    const folder = typeof files === 'string' ? files : join(temporaryFolder(), 'odd [name]');
    for (const [name, content] of typeof files === 'string' ? [] : Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), content);
    }
    const all = { ...MODEL, ...settings, data: { path: folder, ...data } };
    const { remote } = await bothWays(all);
    expect(await comparePrepared(pipelineOf(all), workspace, remote.run)).toMatchObject({
      onlyLocal: [],
      onlySpark: [],
    });
    return remote;
  }

  it('takes spreadsheet CSV: titles, decimal commas, day-first dates, quotes, folders and broken rows', async () => {
    const row = (at: number) =>
      `${at},5;${(at % 28) + 1}.02.2024 ${(at % 12) + 1}:05 PM;${['"a;""b"""', ' café ', 'N/A', '"two\nlines"'][at % 4]};${at % 5 ? `1.2${at % 10}4,5` : 'NA'}`;
    const remote = await expectSameRows(
      {
        'site=a b/1.csv': Buffer.from(
          `Sales report\n\ny;when;kind;x\n${lines(60, row)}1;2\n;;;\n#DIV/0!;1.2.2024;a;1\n`,
          'latin1',
        ),
        'site=c/2.csv.gz': gzipSync(
          `X;Kind;When;Y\r\n${lines(40, (at) => `${at};b;3 Jan 2024;${at}\r`)}1;b;31.02.2024;1\r\n1;b;;1;9\r\n`,
        ),
      },
      { derive: { hour: 'hour("when")' }, features: { numeric: ['x', 'hour'], categorical: ['kind', 'site'] } },
    );
    expect(remote.rows).toMatchObject({ read: 104, rejected: 4 });
  });

  it('takes JSON Lines and Parquet', async () => {
    const record = (at: number) =>
      JSON.stringify({
        y: at / 4,
        on: at % 2 === 0,
        at: `2024-01-02T03:04:05+0${at % 3}:00`,
        ...(at % 3 && { kind: `k${at % 4}` }),
      });
    const settings = {
      derive: { hour: 'hour("at")' },
      features: { numeric: ['hour', 'on'], categorical: ['kind', 'at'] },
    };
    const remote = await expectSameRows({ 'a.jsonl': `${lines(50, record)}{"y": \n` }, settings);
    expect(remote.rows).toMatchObject({ read: 51, rejected: 1 });

    const [folder, session] = [temporaryFolder(), await openSession()];
    const table = `SELECT (i / 8)::DECIMAL(9, 3) y, i % 2 = 0 "on", make_timestamp(2024, 1, 2, i % 5, 0, 0.25) "at", (i % 3 / 10)::FLOAT kind FROM range(50) r(i)`;
    await session.run(`COPY (${table}) TO ${literal(join(folder, 'a.parquet'))}`).finally(() => session.close());
    await expectSameRows(folder, settings);
  });

  it("takes R's row names, a row of units, and a Delta table's current rows", async () => {
    const features = { numeric: ['x'] };
    const fromR = `"x" "y"\n${lines(30, (at) => `"row ${at}" ${at % 7} ${at}`)}`;
    expect((await expectSameRows({ 'a.txt': fromR }, { features })).rows).toMatchObject({ read: 30, rejected: 0 });
    await expectSameRows({ 'a.csv': `x,y\n-,[kg]\n${lines(30, (at) => `${at % 7},${at}`)}` }, { features });

    const tables = recorded('delta');
    const parted = await expectSameRows(join(tables, 'checkpointed'), {
      features: { ...features, categorical: ['part'] },
    });
    expect(parted.rows.read).toBe(7);
    await expectSameRows(join(tables, 'evolved'), { features: { ...features, categorical: ['shop'] } });
    await expect(onSpark({ ...MODEL, features, data: { path: join(tables, 'partitioned') } })).rejects.toThrow(
      'Delta table',
    );
  });

  it('submits again when a late fraction makes a column double', async () => {
    const filler = 'x'.repeat(1000);
    const file = `y,x,pad\n${lines(9000, (at) => `${at},${at % 7},${filler}`)}1,1.5,\n`;
    const remote = await expectSameRows(
      { 'a.csv': file },
      { derive: { half: 'x // 2' }, features: { numeric: ['half'] } },
    );
    expect(remote.warnings?.join()).toContain('{"x":"double"}');
  });

  it('refuses JSON numbers that decimal commas would make a thousand times larger', async () => {
    const path = join(temporaryFolder(), 'a.jsonl');
    writeFileSync(
      path,
      lines(20, (at) => `{"y":${at},"x":${at + 1}.125}`),
    );
    await expect(
      onSpark({ ...MODEL, data: { path, decimal: ',' }, features: { numeric: ['x'] } }),
    ).rejects.toMatchObject({
      code: 'ambiguous_number',
    });
  });

  it('fails past the allowed share of broken rows, and records the counts', async () => {
    const file = join(temporaryFolder(), 'a.csv');
    writeFileSync(file, `y,x\n${lines(20, (at) => `${at},${at}`)}1\n2\n`);
    await expect(onSpark({ ...MODEL, data: { path: file }, features: { numeric: ['x'] } })).rejects.toThrow(
      /2 of 22 rows are broken.*the row has 1 of 2 cells/,
    );
    const run = livy.batches.at(-1)?.request.args[0].split('/').at(-1) ?? '';
    expect(await catalog.getRun(run)).toMatchObject({ status: 'failed', rows: { read: 22, rejected: 2 } });
  });
});
