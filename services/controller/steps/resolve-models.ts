import type { V1Deployment } from '@kubernetes/client-node';
import { readyReplicas, type ScoringService } from '../../../shared/runtime/kubernetes/index.ts';
import type { Resolution } from '../../../shared/runtime/serving/summarize.ts';
import type { Context } from '../context.ts';
import { annotatedModels } from '../objects/deployment.ts';

function holder({ cluster }: Context, name: string): string {
  return `service ${cluster.namespace}/${name}`;
}

/** The Deployment remembers the last good models should the status be lost, as it is when a backup is restored. */
export function resolveModels(
  context: Context,
  service: ScoringService,
  deployment?: V1Deployment,
): Promise<Resolution> {
  const resolved = service.status?.resolved ?? annotatedModels(deployment?.spec?.template.metadata);
  const status = { ...service.status, resolved };
  const { name } = service.metadata;
  const replicas = () => readyReplicas(context.cluster, name);
  return context.resolver.resolveOrKeep(
    { service: name, holder: holder(context, name) },
    service.spec,
    status,
    replicas,
  );
}

/** Lets a deleted service's models be deleted too. */
export function releaseModels(context: Context, name: string): Promise<void> {
  return context.resolver.catalog.holds.release(holder(context, name));
}

/** The services of this namespace that hold models, including any that were deleted while no controller ran. */
export function servicesHoldingModels(context: Context): Promise<string[]> {
  return context.resolver.catalog.holds.namesAfter(holder(context, ''));
}
