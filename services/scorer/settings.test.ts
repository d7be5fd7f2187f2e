import { expect, it } from 'vitest';
import { sealBundle } from '../../shared/model/bundle/index.ts';
import { readScorerSettings } from '../../shared/runtime/scorer-settings.ts';
import { testScorer } from './scorer.support.ts';

/** Predicts 10a + b, with the inputs listed as b, a. */
const bundle = sealBundle({
  inputs: ['b', 'a'].map((name) => ({ name, type: 'double' })),
  parts: [
    {
      name: 'regressor',
      stages: [
        { type: 'assembler', inputs: ['a', 'b'], output: 'x', invalid: 'error' },
        {
          type: 'linear',
          input: 'x',
          output: 'y',
          features: 2,
          weights: [{ indices: [0, 1], values: [10, 1], intercept: 0 }],
        },
      ],
    },
  ],
  output: { task: 'regression', prediction: 'y' },
  info: { source: 'xgboost', algorithm: 'line', warnings: ['It assumes something.'] },
});
const start = (env) => testScorer(readScorerSettings(env), { 'trips@1': bundle });

it('reads positional values in the order it is told to, on either thread, and says so', async () => {
  const { call } = await start({ FORESAIL_INPUT_ORDER: '1,0' });
  for (const rows of [1, 9000]) {
    const { body } = await call('/invocations', { inputs: Array(rows).fill([9, 1]) });
    expect(body.predictions[0]).toBe(91);
  }
  const listed = { inputs: [{ name: 'a' }, { name: 'b' }] };
  expect((await call('/schema')).body).toMatchObject({ ...listed, warnings: ['It assumes something.'] });
  expect((await call('/v2/models/trips')).body).toMatchObject(listed);
  await expect(start({ FORESAIL_INPUT_ORDER: '1,1' })).rejects.toThrow('each number from 0 to 1 once');
});

it.each([
  ['', 'https://app.test', null],
  ['https://other.test, https://app.test', 'https://app.test', 'https://app.test'],
  ['https://app.test', 'https://app.test.other.test', null],
  ['*', 'https://app.test', '*'],
])('with the allowed origins "%s", tells a page at %s %s', async (allowed, origin, answer) => {
  const { url, score } = await start({ FORESAIL_ALLOWED_ORIGINS: allowed });
  const headers = {
    origin,
    'access-control-request-method': 'POST',
    'access-control-request-headers': 'authorization',
  };
  const replies = [
    await fetch(`${url}/score`, { method: 'OPTIONS', headers }),
    await score({ a: 1, b: 1 }, { origin }),
    await score({ a: 1, b: 1 }, { origin, authorization: undefined }),
  ];
  expect(replies.map(({ status }) => status)).toEqual([allowed ? 204 : 404, 200, 401]);
  expect(replies.map((reply) => reply.headers.get('access-control-allow-origin'))).toEqual([answer, answer, answer]);
});

it('refuses an origin that no browser would send', () => {
  expect(() => readScorerSettings({ FORESAIL_ALLOWED_ORIGINS: 'https://app.test/' })).toThrow('no path');
});
