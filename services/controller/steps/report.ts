import { isDeepStrictEqual } from 'node:util';
import type { CoreV1Event } from '@kubernetes/client-node';
import { KINDS, type ScoringService, typeOf } from '../../../shared/runtime/kubernetes/index.ts';
import { describeCanary, findCondition, type ServiceStatus } from '../../../shared/runtime/serving/status.ts';
import type { Context } from '../context.ts';

type Notice = Pick<CoreV1Event, 'type' | 'reason' | 'message'>;

/** One event per change of state: not per reconcile, and not per replica that comes up. */
export function noticesFor(before: ServiceStatus | undefined, after: ServiceStatus): Notice[] {
  const notices = new Map<string, Notice>();
  for (const type of ['ModelResolved', 'Ready'] as const) {
    const [old, current] = [findCondition(before, type), findCondition(after, type)];
    if (!current || current.reason === 'Resolved') continue;
    const { status, reason, message } = current;
    const normal = status === 'True' || reason === 'RollingOut';
    const retargeted = !isDeepStrictEqual(before?.resolved, after.resolved);
    const changed =
      old?.reason !== reason || (normal ? retargeted : before?.observedGeneration !== after.observedGeneration);
    if (changed) notices.set(reason, { type: normal ? 'Normal' : 'Warning', reason, message });
  }
  const [old, current] = [before?.canary, after.canary];
  if (current && (['model', 'phase', 'percent'] as const).some((field) => old?.[field] !== current[field])) {
    const reason = `Canary${current.phase}`;
    notices.set(reason, {
      type: current.phase === 'Aborted' ? 'Warning' : 'Normal',
      reason,
      message: describeCanary(current),
    });
  }
  return [...notices.values()];
}

/** Writes the status if it changed, on condition that the resource has not, and then the events it calls for. */
export async function report({ cluster, log }: Context, service: ScoringService, status: ServiceStatus): Promise<void> {
  if (isDeepStrictEqual(service.status, JSON.parse(JSON.stringify(status)))) return;
  const { name, uid, resourceVersion } = service.metadata;
  await cluster.patchSubresource(KINDS.scoringService, name, 'status', [
    { op: 'replace', path: '/metadata/resourceVersion', value: resourceVersion },
    { op: 'add', path: '/status', value: status },
  ]);

  for (const notice of noticesFor(service.status, status)) {
    log[notice.type === 'Normal' ? 'info' : 'warn']({ name, reason: notice.reason }, notice.message);
    const now = new Date();
    const event: CoreV1Event = {
      ...typeOf(KINDS.event),
      ...notice,
      metadata: { generateName: `${name}.` },
      involvedObject: { ...typeOf(KINDS.scoringService), namespace: cluster.namespace, name, uid },
      source: { component: 'foresail-controller' },
      firstTimestamp: now,
      lastTimestamp: now,
      count: 1,
    };
    await cluster.create(event).catch((err) => log.warn({ err, name }, 'Could not record an event'));
  }
}
