import type { V1Pod } from '@kubernetes/client-node';
import type { ReplicaAddress } from '../serving/replica-stats.ts';
import type { Cluster } from './cluster.ts';
import { isPodReady } from './pods.ts';
import { KINDS, SCORER_PORTS, SERVICE_LABEL } from './resource.ts';

/** Where a service's ready pods can be reached from inside the cluster. */
export async function readyReplicas(cluster: Cluster, name: string): Promise<ReplicaAddress[]> {
  const pods = await cluster.list<V1Pod>(KINDS.pod, `${SERVICE_LABEL}=${name}`);
  return pods.filter(isPodReady).map(({ metadata, status }) => {
    const host = status?.podIP?.includes(':') ? `[${status.podIP}]` : status?.podIP;
    const at = (port: number): string => `http://${host}:${port}`;
    return { name: metadata?.name ?? '', url: at(SCORER_PORTS.http), metricsUrl: at(SCORER_PORTS.metrics) };
  });
}
