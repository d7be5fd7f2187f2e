import { expect, test } from 'vitest';
import { seededRandom } from '../../base/random.ts';
import { advance, applyState, currentState } from './canary.ts';

const pin = (version: number) => ({ name: `m@${version}`, manifest: `id${version}` });
const asking = (model: number, canary: number) => ({ model: pin(model), canary: { ...pin(canary), percent: 10 } });
const asked = asking(1, 2);

function stats(
  version: number,
  { requests = 1000, errorRate = 0, ms = 1, slowestMs = 0, share = 0.3, sample = undefined } = {},
) {
  const prediction = { bins: ['no', 'yes'], counts: [requests * (1 - share), requests * share] };
  const role = version === 1 ? 'primary' : 'canary';
  return {
    model: `m@${version}`,
    role,
    requests,
    errors: requests * errorRate,
    seconds: (requests * ms + slowestMs) / 1000,
    squaredSeconds: (requests * ms ** 2 + slowestMs ** 2) / 1e6,
    prediction,
    sample,
    inputs: [],
    unseen: [],
  };
}

const losses = (...means: number[]) => ({
  models: means.map((mean, at) => ({
    model: `m@${at + 1}`,
    days: [{ day: 'd', loss: { rows: 400, sum: 400 * mean, squares: 400 * (mean * mean + 0.04) } }],
  })),
});

/** Ten passes a minute apart, each from nothing but the stored status, as after a restart. Gives each state on the way. */
async function run({
  canary = {},
  primary = {},
  auto = {},
  quality = undefined,
  rolledOut = true,
  minutes = 1,
  silent = [],
}) {
  const spec = { canary: { model: 'm@2', percent: 10, auto } };
  let status = {};
  const seen = new Set();
  for (let pass = 0; pass < 10; pass++) {
    const idle = status.canary?.percent === 100;
    const evidence = {
      stats: async () => [{ models: [stats(1, idle ? { requests: 0 } : primary), stats(2, canary)] }, ...silent],
      quality: async () => quality,
    };
    const state = await advance(spec, asked, status, evidence, new Date(pass * minutes * 60_000));
    status = JSON.parse(
      JSON.stringify({ ...state, serving: rolledOut ? applyState(spec, asked, state) : { model: pin(1) } }),
    );
    seen.add(state.canary.phase === 'Progressing' ? state.canary.percent : state.canary.phase);
  }
  return { path: [...seen].join(' '), ...status };
}

const random = seededRandom(1);
const values = (count: number, from: number) => Array.from({ length: count }, () => from + random());
const few = (...answers: number[]) => ({
  sample: Array.from({ length: 300 }, (_, at) => answers[at % answers.length]),
});
const PASSES = '10 50 100 Promoted';

test.each([
  ['is like the primary', {}, PASSES, 'within every bound'],
  ['has steps of its own', { auto: { steps: [30, 5] } }, '5 30 Promoted', ''],
  ['is told to start at 100%', { auto: { steps: [100] } }, '10 100 Promoted', ''],
  ['has too little traffic', { canary: { requests: 99 } }, '10', 'Waiting for 100 requests'],
  ['has an idle primary', { primary: { requests: 0 } }, '10', 'Waiting for 100 requests'],
  ['has mostly refused requests', { canary: { errorRate: 0.99 }, primary: { errorRate: 0.99 } }, '10', 'not refused'],
  ['has a replica that does not answer', { silent: [undefined] }, '10', 'does not give its figures'],
  ['is not served yet', { rolledOut: false }, '10', 'Starting'],
  ['has been watched too briefly', { minutes: 0.05 }, '10', 'Watching for 60 s'],
  ['fails requests', { canary: { errorRate: 0.2 } }, '10 Aborted', 'failed 20% of its requests'],
  ['fails as often as the primary', { canary: { errorRate: 0.2 }, primary: { errorRate: 0.2 } }, PASSES, ''],
  ['may fail more by chance', { canary: { requests: 200, errorRate: 0.03 } }, '10', 'error rate may be over'],
  ['is slow', { canary: { ms: 30 } }, '10 Aborted', '30.0 ms'],
  ['met one slow request', { canary: { requests: 100, slowestMs: 2000 } }, '10', 'latency may be over'],
  ['is slower by a trifle', { canary: { ms: 4 } }, PASSES, ''],
  ['predicts other classes', { canary: { share: 0.8 } }, '10 Aborted', 'stability index'],
  ['may predict other classes', { canary: { share: 0.8 }, auto: { maxPredictionDrift: 5 } }, PASSES, ''],
  ['predicts like numbers', { canary: { sample: values(300, 20) }, primary: { sample: values(900, 20) } }, PASSES, ''],
  [
    'predicts other numbers',
    { canary: { sample: values(100, 20.5) }, primary: { sample: values(900, 20) } },
    '10 Aborted',
    'stability index',
  ],
  ['moves its few answers by a trifle', { canary: few(5.01, 9.01), primary: few(5, 9) }, PASSES, ''],
  ['moves its one answer by a trifle', { canary: few(5.01), primary: few(5) }, PASSES, ''],
  ['falls far below the one answer', { canary: few(-100), primary: few(5) }, '10 Aborted', 'stability index'],
  ['must have a few outcomes', { quality: losses(0.2), auto: { minOutcomes: 1 } }, '10', 'Waiting for 30 outcomes'],
  ['does worse on outcomes', { quality: losses(0.2, 0.3) }, '10 Aborted', 'mean loss is 0.300'],
  ['does better on outcomes', { quality: losses(0.3, 0.2), auto: { minOutcomes: 400 } }, PASSES, ''],
  ['must have outcomes', { auto: { minOutcomes: 50 } }, '10', 'Waiting for 50 outcomes'],
])('a canary that %s', async (_, given, path, message) => {
  const result = await run(given);
  expect([result.path, result.canary.message]).toEqual([path, expect.stringContaining(message)]);
  if (path.endsWith('Promoted')) expect(result.serving).toEqual({ model: pin(2) });
  if (path.endsWith('Aborted')) expect(result.serving).toEqual({ model: pin(1) });
});

test('a promotion stands for the next canary, and ends when the spec moves on', async () => {
  const status = await run({});
  const serves = (models, auto = {}) => {
    const spec = { canary: { auto: auto ?? undefined } };
    const { model, canary } = applyState(spec, models, currentState(spec, models, status));
    return [model.name, canary?.name];
  };
  expect(serves(asking(1, 3))).toEqual(['m@2', 'm@3']);
  expect(serves(asking(2, 2))).toEqual(['m@2', undefined]);
  expect(serves(asking(4, 2))).toEqual(['m@4', undefined]);
  expect(serves(asking(4, 3))).toEqual(['m@4', 'm@3']);
  expect(serves(asked, null)).toEqual(['m@1', 'm@2']);
});

test.each([
  [{}, 'Superseded'],
  [{ canary: { errorRate: 0.2 } }, 'Aborted'],
])('a trial that has ended does not start again when the main model moves on: %j', async (given, phase) => {
  const spec = { canary: { auto: {} } };
  const moved = currentState(spec, asking(4, 2), await run(given));
  expect(currentState(spec, asking(5, 2), moved).canary.phase).toBe(phase);
  expect(applyState(spec, asking(4, 2), moved)).toEqual({ model: pin(4) });
});
