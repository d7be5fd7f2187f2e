import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { loadPipeline, preparedRecords } from '../../services/trainer/index.ts';
import { packagePath } from '../../shared/base/paths.ts';
import { runJson, startCli, startServer } from '../support/cli.ts';
import { describeWithReferenceData, referencePath } from '../support/reference-data.ts';
import { temporaryFolder } from '../support/temporary.ts';
import { comparePrepared } from './support/prepared.ts';
import { SMALL_CONF, sparkEnv, startCluster } from './support/spark.ts';

const folder = temporaryFolder();
const workspace = join(folder, 'workspace');
const sessions = join(folder, 'sessions');
const store = { FORESAIL_STORE: join(folder, 'store') };
const options = { cwd: folder, env: { ...store, ...sparkEnv } };
const fileOf = (example: string) => packagePath(`examples/${example}/pipeline.yaml`);
let cluster: Awaited<ReturnType<typeof startCluster>>;

beforeAll(async () => {
  cluster = await startCluster();
  const standalone = { master: cluster.master, workspace, keepFiles: true, conf: SMALL_CONF };
  writeFileSync(join(folder, 'foresail.targets.yaml'), JSON.stringify({ targets: { standalone } }));
  await runJson(['generate', 'workload', '--out', sessions, '--rows', '60000', '--servers', '2', '--days', '200']);
});
afterAll(() => cluster?.close());

/** Trains an example both ways, and checks that the rows are the same and that both workers took part. */
async function trainBothWays(example: string, data: string) {
  const train = (target: string) => runJson(['train', fileOf(example), '--data', data, '--target', target], options);
  const local = await train('local');
  const spark = await train('standalone');
  const pipeline = await loadPipeline(fileOf(example), { data });
  const { rows, ...differences } = await comparePrepared(pipeline, workspace, spark.run);
  expect(differences).toEqual({ onlyLocal: [], onlySpark: [] });
  expect(rows).toBeGreaterThan(1000);
  expect(spark.rows).toEqual(local.rows);

  const { applicationId } = JSON.parse(readFileSync(join(workspace, spark.run, 'result.json'), 'utf8'));
  for (const worker of cluster.folders) expect(readdirSync(worker)).toContain(applicationId);
  console.log(example, JSON.stringify({ prepared: rows, local: local.metrics.test, spark: spark.metrics.test }));
  return { local, spark, pipeline };
}

async function scoreWithoutJava(model: string, records: object[]) {
  const server = await startServer(['serve', model, '--port', '0'], {
    env: { ...store, PATH: temporaryFolder(), JAVA_HOME: undefined },
  });
  try {
    const response = await fetch(`${server.info.url}/score`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', authorization: `Bearer ${server.info.key}` },
      body: JSON.stringify(records),
    });
    expect(response.status).toBe(200);
    return (await response.json()).predictions;
  } finally {
    await server.stop();
  }
}

describeWithReferenceData('the taxi-tip example on a standalone cluster', () => {
  it('prepares the same rows, does as well, and is served from raw timestamps', async () => {
    const { local, spark } = await trainBothWays('taxi-tip', referencePath('taxi/yellow-2016.csv'));
    // The two hold out different random rows, so only both sides together are the same rows.
    const overAllRows = ({ rows, metrics }, name: string) =>
      (rows.train * metrics.train[name] + rows.test * metrics.test[name]) / (rows.train + rows.test);
    for (const name of ['areaUnderROC', 'accuracy'])
      expect(overAllRows(spark, name)).toBeCloseTo(overAllRows(local, name), 2);
    const times = { tpepPickupDateTime: '2016-01-06 12:09:13', tpepDropoffDateTime: '2016-01-06 12:22:14' };
    const trips = [1, 2].map((paymentType) => ({
      ...times,
      passengerCount: 1,
      tripDistance: 2,
      fareAmount: 10,
      paymentType,
    }));
    expect(await scoreWithoutJava(spark.model, trips)).toMatchObject([{ prediction: true }, { prediction: false }]);
  });
});

describe('the workload example on a standalone cluster', () => {
  it('prepares the same rows, does as well, and is served with its kept fields', async () => {
    const { local, spark, pipeline } = await trainBothWays('workload-forecast', sessions);
    expect(Math.abs(spark.metrics.test.f1 - local.metrics.test.f1)).toBeLessThan(0.03);
    const lags = (pipeline.features.numeric ?? []).filter((name) => name !== 'linearTrend');
    const hours = await preparedRecords(pipeline, {
      columns: ['ServerIP', 'hourStart', ...lags],
      clauses: 'ORDER BY hourStart DESC LIMIT 5',
    });
    const expected = hours.map(({ ServerIP, hourStart }) => ({
      ServerIP,
      hourStart,
      prediction: expect.stringMatching(/^(low|medium|high)$/),
    }));
    expect(await scoreWithoutJava(spark.model, hours)).toMatchObject(expected);
  });

  it('is cancelled on the cluster by Ctrl-C, and recorded as failed', async () => {
    const running = startCli(
      ['train', fileOf('workload-forecast'), '--data', sessions, '--target', 'standalone'],
      options,
    );
    await expect.poll(() => running.output.stderr, { timeout: 300_000 }).toContain('spark: Reading the data');
    expect((await cluster.status()).activeapps).toHaveLength(1);
    expect(await running.stop('SIGINT')).toBe(130);
    await expect.poll(async () => (await cluster.status()).activeapps, { timeout: 60_000 }).toEqual([]);
    const listed = await runJson(['run', 'list'], options);
    const [latest] = listed.runs ?? listed;
    expect(latest).toMatchObject({ status: 'failed', target: 'standalone' });
    expect(existsSync(join(workspace, latest.id, 'job.json'))).toBe(false);
  });
});
