import { expect, test } from 'vitest';
import { fileWith } from '../../shared/table/table.support.ts';
import { runJson } from '../support/cli.ts';
import { lineBundle } from '../support/line-models.ts';
import { eventually, localPlatform, post } from './support.ts';

const { catalog, api, json, reaches, server } = localPlatform();

test('a bad canary stops itself and a good one promotes itself; the log holds every answer, and outcomes retrain', async () => {
  for (const slope of [1, 5, 1.001]) await catalog.publish('line', lineBundle(slope, { keep: ['id'] }));
  const { status } = await json('create', 'line', 'line@1', '--log', '--log-flush-seconds', '1');
  const { primary } = await api('GET', '/line/keys');
  const answered = [];
  let sending = true;
  const traffic = (async () => {
    for (let id = 0; sending; id += 5) {
      const rows = [0, 1, 2, 3, 4].map((at) => ({ id: id + at, x: Math.random() * 100 }));
      expect((await post(status.url, primary, rows)).status).toBe(200);
      answered.push(...rows);
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
  })();
  const ends = (phase: string, serving: string) =>
    reaches('line', 'ready', (service) =>
      expect(service.status).toMatchObject({ canary: { phase }, serving: { model: { name: serving } } }),
    );

  const bounds = ['--steps', '50,100', '--step-seconds', '0', '--min-requests', '20', '--max-latency-ratio', '1000'];
  await json('update', 'line', '--canary', 'line@2', '--auto', ...bounds);
  expect((await ends('Aborted', 'line@1')).status.canary).toMatchObject({
    percent: 50,
    message: expect.stringContaining('stability index'),
  });
  await json('update', 'line', '--canary', 'line@3', '--auto');
  expect((await ends('Promoted', 'line@3')).spec.model).toBe('line@1');
  expect((await api('POST', '/line/promote', {})).spec).toSatisfy(({ model, canary }) => model === 'line@3' && !canary);
  sending = false;
  await traffic;

  const truth = fileWith(['id,y', '-1,0', ...answered.map(({ id, x }) => `${id},${x}`)].join('\n'));
  await new Promise((resolve) => setTimeout(resolve, 1500));
  const report = await eventually(async () => {
    const joined = await json('outcomes', 'line', truth, '--key', 'id', '--label', 'y');
    expect(joined).toMatchObject({ matched: answered.length, unmatched: 1, repeated: 0 });
    return joined;
  });
  expect(report.models.map(({ model, metrics }) => [model, metrics.mae < 1])).toEqual([
    ['line@1', true],
    ['line@2', false],
    ['line@3', true],
  ]);

  const pipeline = {
    name: 'line',
    data: { path: report.data },
    label: 'y',
    features: { numeric: ['x'] },
    model: { type: 'linear-regression' },
  };
  const env = { FORESAIL_URL: server().info.url, FORESAIL_TOKEN: server().info.token };
  const job = await runJson(
    [
      'job',
      'submit',
      'train',
      fileWith(JSON.stringify(pipeline), 'pipeline.json'),
      '--require',
      'r2 > 0.99',
      '--follow',
    ],
    { env },
  );
  expect(job.result).toMatchObject({ model: 'line@4', rows: { read: answered.length } });
  expect(await api('POST', '/line/erase', { key: 'id', values: [0, '1'] })).toEqual({
    predictions: 2,
    outcomes: 2,
    joined: 2,
  });
}, 240_000);
