// Servers on one core and wrk on the other, one row to a request over 32 connections.
import type { Prediction } from '../../shared/model/pipeline/types.ts';
import type { ScorerSettings } from '../../shared/runtime/scorer-settings.ts';
import { type BenchModel, boostedFolder, boostedTaxi, workloadForest } from './models.ts';
import { KEY, type Server, startBare, startMlflow, startMlserver, startScorer } from './servers.ts';
import { type Finding, figure, median, requireAgreement, takeTurns } from './tools.ts';
import { type Load, wrk } from './wrk.ts';

interface Contender {
  server: Server;
  path: string;
  bodies: unknown[];
}

const CHECKED_ROWS = 100;

const describe = ({ perSecond, p99Ms }: Load): string => `${figure(perSecond)}/s, p99 ${figure(p99Ms)} ms`;

async function medianLoads<Name extends string>(
  contenders: Record<Name, Contender>,
  timed: number,
): Promise<Record<Name, Load>> {
  const rounds = await takeTurns<Contender, Load>(contenders, { warming: 1, timed }, ({ server, path, bodies }) =>
    wrk(server.url + path, bodies, 3),
  );
  const typical = (loads: Load[]): Load => ({
    perSecond: median(loads.map((load) => load.perSecond)),
    p99Ms: median(loads.map((load) => load.p99Ms)),
  });
  return Object.fromEntries(rounds.map(([name, loads]) => [name, typical(loads)])) as Record<Name, Load>;
}

async function stopAll(contenders: Record<string, Contender>): Promise<void> {
  await Promise.all(Object.values(contenders).map(({ server }) => server.stop()));
}

function answers<Answer>({ server, path, bodies }: Contender): Promise<Answer[]> {
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${KEY}` };
  const ask = async (body: unknown): Promise<Answer> =>
    (await fetch(server.url + path, { method: 'POST', headers, body: JSON.stringify(body) })).json();
  return Promise.all(bodies.slice(0, CHECKED_ROWS).map(ask));
}

async function ours({ name, rows }: BenchModel, settings: ScorerSettings = {}): Promise<Contender> {
  return {
    server: await startScorer({ model: name, drift: 'on', ...settings }),
    path: '/score',
    bodies: rows.map((row) => [row]),
  };
}

async function besidePythonServers(): Promise<Finding> {
  const [model, folder] = [await boostedTaxi(), await boostedFolder()];
  const values = model.rows.map((row) => Object.values(row));
  const mlserver = async (batching: boolean): Promise<Contender> => ({
    server: await startMlserver(folder, batching),
    path: '/v2/models/boosted/infer',
    bodies: values.map((data) => ({
      inputs: [{ name: 'x', shape: [1, data.length], datatype: 'FP32', data }],
    })),
  });
  const contenders = {
    ours: await ours(model),
    MLServer: await mlserver(false),
    'MLServer batching': await mlserver(true),
    MLflow: {
      server: await startMlflow(folder),
      path: '/invocations',
      bodies: values.map((data) => ({ inputs: [data] })),
    },
  };
  const expected = (await answers<{ predictions: Prediction[] }>(contenders.ours)).map(
    ({ predictions }) => predictions[0].probability?.[1] as number,
  );
  for (const name of ['MLServer', 'MLServer batching'] as const) {
    const theirs = await answers<{ outputs: { data: number[] }[] }>(contenders[name]);
    requireAgreement(
      name,
      theirs.map(({ outputs }) => outputs[0].data[0]),
      expected,
      1e-5,
    );
  }
  requireAgreement(
    'MLflow',
    (await answers<{ predictions: number[] }>(contenders.MLflow)).map(({ predictions }) => predictions[0]),
    expected,
    1e-5,
  );

  const { ours: load, ...peers } = await medianLoads(contenders, 3);
  await stopAll(contenders);
  const ratio = load.perSecond / Math.max(...Object.values(peers).map((peer) => peer.perSecond));
  return {
    work: 'HTTP, boosted taxi model',
    ours: describe(load),
    beside: Object.entries(peers)
      .map(([name, peer]) => `${name} ${describe(peer)}`)
      .join('; '),
    result: `${figure(ratio)}× the requests`,
    target: '10×, lower p99',
    met: ratio >= 10 && Object.values(peers).every((peer) => load.p99Ms < peer.p99Ms),
  };
}

async function besideBareNode(model: BenchModel): Promise<Finding[]> {
  const scorer = await ours(model);
  const contenders = { scorer, bare: { ...scorer, server: await startBare() } };
  const loads = await medianLoads(contenders, 7);
  const [readyMs, peakMb] = [scorer.server.readyMs, scorer.server.peakMb()];
  await stopAll(contenders);
  const share = loads.scorer.perSecond / loads.bare.perSecond;
  const work = 'HTTP, workload forest';
  return [
    {
      work,
      ours: describe(loads.scorer),
      beside: `Bare node:http ${describe(loads.bare)}`,
      result: `${figure(share * 100)}% of its requests`,
      target: '60%',
      met: share >= 0.6,
    },
    {
      work: 'Scorer with the workload forest: ready in',
      ours: `${figure(readyMs)} ms`,
      target: '1 s',
      met: readyMs <= 1000,
    },
    { work: 'The same: peak resident under load', ours: `${figure(peakMb)} MB`, target: '120 MB', met: peakMb < 120 },
  ];
}

/** The two scorers run at the same time and share a core evenly: the cost is smaller than the noise between turns. */
async function costOf(
  what: string,
  most: number,
  model: BenchModel,
  settings: Record<'on' | 'off', ScorerSettings>,
): Promise<Finding> {
  const costs: number[] = [];
  for (let pair = 0; pair < 3; pair++) {
    const contenders = { on: await ours(model, settings.on), off: await ours(model, settings.off) };
    const both = (): Promise<Load[]> =>
      Promise.all(Object.values(contenders).map(({ server, path, bodies }) => wrk(server.url + path, bodies, 5)));
    await both();
    const [on, off] = await both();
    costs.push(100 * (1 - on.perSecond / off.perSecond));
    await stopAll(contenders);
  }
  const result = `${median(costs).toFixed(1)}% of throughput (three pairs: ${costs.map((cost) => cost.toFixed(1)).join(', ')})`;
  return {
    work: `Cost of ${what}, workload forest`,
    ours: '',
    beside: 'The same without',
    result,
    target: `at most ${most}%`,
    met: median(costs) <= most,
  };
}

async function besideLargeBatches(model: BenchModel): Promise<Finding> {
  const { server, bodies } = await ours(model);
  const url = `${server.url}/score`;
  const large = [Array.from({ length: 10_000 }, (_, row) => model.rows[row % model.rows.length])];
  await Promise.all([wrk(url, bodies, 3, 2), wrk(url, large, 3, 2)]);
  const alone = await wrk(url, bodies, 5, 2);
  const [batches, singles, probes] = await Promise.all([
    wrk(url, large, 10, 2),
    wrk(url, bodies, 10, 2),
    wrk(`${server.url}/readyz`, [], 10, 1),
  ]);
  const peakMb = server.peakMb();
  await server.stop();
  return {
    work: 'Single rows beside requests of 10,000 rows, one core',
    ours: `Single rows p99 ${figure(singles.p99Ms)} ms, probes p99 ${figure(probes.p99Ms)} ms, ${figure(batches.perSecond * 10_000)} batch rows/s, peak ${figure(peakMb)} MB`,
    beside: `Single rows alone p99 ${figure(alone.p99Ms)} ms`,
  };
}

async function onTwoCores({ name, rows }: BenchModel): Promise<Finding> {
  const bodies = [rows.slice(0, 32), rows.slice(32, 64)];
  const contender = async (workers: number): Promise<Contender> => ({
    server: await startScorer({ model: name, workers }, '0,1'),
    path: '/score',
    bodies,
  });
  const contenders = { one: await contender(1), two: await contender(2) };
  const { one, two } = await medianLoads(contenders, 3);
  await stopAll(contenders);
  return {
    work: 'Two processes on two cores, shared with wrk, 32 rows a request',
    ours: `${figure(two.perSecond * 32)} rows/s`,
    beside: `One process ${figure(one.perSecond * 32)} rows/s`,
    result: `${figure(two.perSecond / one.perSecond)}×`,
  };
}

export async function http(): Promise<Finding[]> {
  return [await besidePythonServers()];
}

export async function scorer(): Promise<Finding[]> {
  const model = await workloadForest();
  return [
    ...(await besideBareNode(model)),
    await costOf('drift counts', 5, model, { on: {}, off: { drift: 'off' } }),
    await besideLargeBatches(model),
    await onTwoCores(model),
  ];
}

export async function log(): Promise<Finding[]> {
  const on = { service: 'bench', logPercent: 100, logFlushSeconds: 2 };
  return [await costOf('the prediction log', 10, await workloadForest(), { on, off: {} })];
}
