import { expect } from 'vitest';
import { findCondition } from '../../../shared/runtime/serving/status.ts';
import { eventually, get, podsOf } from './tools.ts';

/** Small enough for a one-node cluster. */
export const SMALL_POD = { resources: { requests: { cpu: '50m' } }, maxReplicas: 1 };

export function resource(name: string, spec: object) {
  return { apiVersion: 'foresail.dev/v1alpha1', kind: 'ScoringService', metadata: { name }, spec };
}

export const scorersOf = (name: string) => podsOf(`foresail.dev/service=${name}`);

/** Changes when any of a service's pods is replaced or restarted. */
export async function podIdentities(name: string) {
  return (await scorersOf(name)).map((pod) => `${pod.metadata.name} ${pod.status.containerStatuses[0].restartCount}`);
}

/** Waits until the Ready condition gives this reason for the latest spec, and returns the status. */
export function reaches(name: string, reason = 'Serving', expected: object = {}) {
  return eventually(async () => {
    const { metadata, status } = await get(`scoringservice/${name}`);
    expect(findCondition(status, 'Ready')).toMatchObject({ reason, observedGeneration: metadata.generation });
    expect(status).toMatchObject(expected);
    return { ...status, message: findCondition(status, 'Ready')?.message };
  });
}

export function hasEvent(name: string, expected: object) {
  return eventually(async () => {
    const { items } = await get(
      'events',
      '--field-selector',
      `involvedObject.kind=ScoringService,involvedObject.name=${name}`,
    );
    expect(items).toContainEqual(expect.objectContaining(expected));
  });
}

export const serving = (name: string) => ({ serving: { model: { name } } });
