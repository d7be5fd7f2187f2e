import { AggregatorRegistry } from 'prom-client';
import type { Catalog } from '../../shared/catalog/index.ts';
import type { ScorerStats } from '../../shared/model/drift/index.ts';
import { type Logger, listen } from '../../shared/runtime/http/index.ts';
import type { ScorerSettings } from '../../shared/runtime/scorer-settings.ts';
import { ScorerCore } from './core.ts';
import { deploy } from './deployment.ts';
import { createApp } from './http/app.ts';
import { allowOrigins } from './http/origins.ts';
import { openKeys } from './keys.ts';
import { limitsOf } from './limits.ts';
import { fetchModels, type ModelSource } from './load.ts';
import { ScorerMetrics } from './metrics.ts';
import { startPredictionLog } from './prediction-log/index.ts';

export interface Readiness {
  model: string;
  manifest: string;
}

/** What answers on the scoring port: one process, or several behind it. */
export interface RunningServer {
  url: string;
  /** Settles once the models have passed their probes, or cannot. */
  ready: Promise<Readiness>;
  metrics(): Promise<string>;
  stats(): Promise<ScorerStats>;
  /** Fails readiness and asks callers to reconnect, while still answering. */
  drain(): void;
  close(): Promise<void>;
}

export const METRICS_CONTENT_TYPE = AggregatorRegistry.PROMETHEUS_CONTENT_TYPE;

export type ModelFetcher = (signal: AbortSignal) => Promise<ModelSource[]>;

export function fetcherFor(settings: ScorerSettings, catalog: Pick<Catalog, 'load'>, log: Logger): ModelFetcher {
  return (signal) => fetchModels(settings, { catalog, log, signal });
}

/** Listens first and loads after, so that health checks pass while a large model loads or storage is down. */
export async function startServer(
  settings: ScorerSettings,
  fetch: ModelFetcher,
  log: Logger,
): Promise<RunningServer & { collector: ScorerMetrics }> {
  const keys = await openKeys(settings, log);
  const metrics = new ScorerMetrics(settings.service);
  const core = new ScorerCore(keys, limitsOf(settings), metrics, log, settings.logPercent);
  const predictions = startPredictionLog(settings, metrics, log);
  const app = createApp(core);
  const handler = settings.allowedOrigins?.length ? await allowOrigins(settings.allowedOrigins, app) : app;
  const listener = await listen(handler, { ...settings, port: settings.port ?? 0 });
  const closing = new AbortController();

  async function load(): Promise<Readiness> {
    core.deployment = deploy(await fetch(closing.signal), settings, metrics, log, predictions);
    const [{ name, manifest }] = core.deployment.models;
    return { model: name, manifest };
  }

  return {
    url: listener.url,
    ready: load(),
    collector: metrics,
    metrics: () => metrics.registry.metrics(),
    stats: async () => metrics.stats(),
    drain() {
      core.draining = true;
      listener.retire();
    },
    async close() {
      closing.abort();
      await listener.close();
      await Promise.all([
        core.deployment?.inline.close(),
        core.deployment?.bulk.close(),
        core.deployment?.explain.close(),
      ]);
      await predictions?.close();
      keys.close();
      metrics.close();
    },
  };
}
