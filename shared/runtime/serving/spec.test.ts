import { expect, test } from 'vitest';
import { effectiveResources, replicaRange, SPEC_DEFAULTS, workerCount } from './spec.ts';

const spec = (more: object) => ({ model: 'tips', ...SPEC_DEFAULTS, ...more });

test.each([
  [{}, { requests: { cpu: '500m', memory: '256Mi' }, limits: { memory: '2Gi' } }, 1],
  [{ requests: { cpu: '2500m', memory: '8Gi' } }, { requests: { cpu: '2500m', memory: '8Gi' }, limits: {} }, 3],
  [{ limits: { cpu: '100m', memory: '128Mi' } }, { requests: {}, limits: { cpu: '100m', memory: '128Mi' } }, 1],
  [
    { requests: { cpu: 1 }, limits: { cpu: 4 } },
    { requests: { cpu: 1, memory: '256Mi' }, limits: { cpu: 4, memory: '2Gi' } },
    4,
  ],
])('defaults never contradict the resources %j', (resources, effective, workers) => {
  expect(effectiveResources(spec({ resources }))).toEqual(effective);
  expect(workerCount(spec({ resources }))).toBe(workers);
});

test('the default maximum gives way to a higher minimum', () => {
  expect([replicaRange(spec({})), replicaRange(spec({ minReplicas: 6 }))]).toEqual([
    { min: 1, max: 4 },
    { min: 6, max: 6 },
  ]);
});
