import { type ScorerStats, summarizeTraffic } from '../../../shared/model/drift/index.ts';
import type { Keys } from '../../../shared/runtime/serving/keys.ts';
import type { TrafficReport } from '../../../shared/runtime/serving/reports.ts';
import type { ReplicaAddress } from './runtime.ts';

const TIMEOUT_MS = 5000;

/** Undefined if the replica refuses, or is gone. */
async function ask<T>(url: string, headers?: Record<string, string>): Promise<T | undefined> {
  try {
    const response = await fetch(url, { headers, signal: AbortSignal.timeout(TIMEOUT_MS) });
    const body = (await response.json()) as T;
    return response.ok ? body : undefined;
  } catch {
    return undefined;
  }
}

export async function readTraffic(replicas: ReplicaAddress[]): Promise<TrafficReport> {
  const answers = await Promise.all(
    replicas.map(({ metricsUrl }) => ask<ScorerStats>(new URL('/stats', metricsUrl).href)),
  );
  const stats = answers.filter((answer) => answer !== undefined);
  const unreachable = replicas.filter((_, at) => !answers[at]).map(({ name }) => name);
  return { replicas: stats.length, unreachable, models: summarizeTraffic(stats) };
}

/** Tries both keys on every replica. */
export async function countPendingReplicas(replicas: ReplicaAddress[], keys: Keys): Promise<number> {
  const takesBoth = async ({ url }: ReplicaAddress): Promise<boolean> => {
    const tries = Object.values(keys).map((key) => ask(`${url}/schema`, { authorization: `Bearer ${key}` }));
    return (await Promise.all(tries)).every(Boolean);
  };
  return (await Promise.all(replicas.map(takesBoth))).filter((takes) => !takes).length;
}
