import { expect, test } from 'vitest';
import { findCondition, progressOf } from './status.ts';
import { summarize } from './summarize.ts';

const version = (number: number) => ({ model: { name: `tips@${number}`, manifest: `${number}`.repeat(64) } });
const done = { replicas: 1, readyReplicas: 1, complete: true };
const rolling = { replicas: 2, readyReplicas: 1, complete: false };
const missing = { reason: 'ModelNotFound', message: 'no such model' };
const outage = { reason: 'StoreUnavailable', message: 'no answer', transient: true };
const served = summarize({}, { generation: 1, resolution: { models: version(1) }, rollout: done }, new Date(0));

test.each([
  ['all is well', 1, { models: version(1) }, done, 'ready', 'Serving', 'True'],
  ['a rollout is under way', 2, { models: version(2) }, rolling, 'progressing', 'RollingOut', 'True'],
  ['the new model is missing', 2, { models: version(1), problem: missing }, done, 'stalled', 'ModelNotFound', 'False'],
  ['the store is down', 1, { models: version(1), problem: outage }, done, 'ready', 'Serving', 'Unknown'],
  [
    'the store is down after a change',
    2,
    { models: version(1), problem: outage },
    done,
    'progressing',
    'StoreUnavailable',
    'False',
  ],
  [
    'a new replica fails',
    2,
    { models: version(2) },
    { ...rolling, problem: { reason: 'ReplicaFailed', message: '' } },
    'stalled',
    'ReplicaFailed',
    'True',
  ],
])('when %s', (_, generation, resolution, rollout, state, reason, resolved) => {
  const seen = { generation, resolution, rollout };
  const status = summarize(served, seen);
  expect(progressOf({ generation, status }).state).toBe(state);
  expect(findCondition(status, 'Ready')?.reason).toBe(reason);
  expect(findCondition(status, 'ModelResolved')?.status).toBe(resolved);
  expect(findCondition(status, 'Available')).toMatchObject({
    status: 'True',
    lastTransitionTime: '1970-01-01T00:00:00Z',
  });
  expect(status.serving).toEqual(version(1));
  expect(summarize(status, seen, new Date(Date.now() + 60_000))).toEqual(status);
});

test('a status about an earlier spec is not taken for readiness', () => {
  expect(progressOf({ generation: 2, status: served }).state).toBe('progressing');
});

test('history holds the last ten models that were fully served', () => {
  let status = served;
  for (let number = 2; number <= 13; number++) {
    const rollout = number === 12 ? rolling : done;
    status = summarize(status, { generation: number, resolution: { models: version(number) }, rollout });
  }
  expect(status.history?.map(({ name }) => Number(name.slice(5)))).toEqual([13, 11, 10, 9, 8, 7, 6, 5, 4, 3]);
});
