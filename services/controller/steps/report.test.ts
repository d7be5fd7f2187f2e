import { expect, test } from 'vitest';
import { summarize } from '../../../shared/runtime/serving/summarize.ts';
import { noticesFor } from './report.ts';

test('each change of state makes one event, and a replica coming up makes none', () => {
  const models = (name: string) => ({ model: { name, manifest: name } });
  const broken = { reason: 'ModelBroken', message: 'damaged' };
  const steps = [
    [{ models: models('a') }, 0, false],
    [{ models: models('a') }, 1, false],
    [{ models: models('a') }, 2, true],
    [{ models: models('a'), problem: broken }, 2, true],
    [{ models: models('a'), problem: broken }, 3, true],
    [{ models: models('b') }, 3, false],
    [{ models: models('c') }, 3, false],
  ];
  let status = {};
  const events = steps.map(([resolution, readyReplicas, complete]) => {
    const before = status;
    status = summarize(before, { generation: 1, resolution, rollout: { replicas: 3, readyReplicas, complete } });
    return noticesFor(before, status)
      .map(({ type, reason }) => `${type} ${reason}`)
      .join();
  });
  expect(events).toEqual([
    'Normal RollingOut',
    '',
    'Normal Serving',
    'Warning ModelBroken',
    '',
    'Normal RollingOut',
    'Normal RollingOut',
  ]);
});
