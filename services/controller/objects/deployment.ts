import type { V1Container, V1Deployment, V1Probe, V1TopologySpreadConstraint } from '@kubernetes/client-node';
import {
  GROUP,
  type Installation,
  KINDS,
  keySecretName,
  podTemplate,
  SCORER_PORTS,
  type ScoringService,
  typeOf,
} from '../../../shared/runtime/kubernetes/index.ts';
import { replicaEnvironment } from '../../../shared/runtime/serving/replica.ts';
import { effectiveResources } from '../../../shared/runtime/serving/spec.ts';
import type { PinnedModels } from '../../../shared/runtime/serving/status.ts';
import { objectLabels, ownedMetadata, selectorLabels } from './metadata.ts';

const MODELS_ANNOTATION = `${GROUP}/models`;
const KEYS_FOLDER = '/var/run/foresail/keys';

/** How long a leaving pod keeps answering, so that every node and ingress has stopped sending to it first. */
const SHUTDOWN_DELAY_SECONDS = 8;

/** The models that a pod, or a pod template, was made to hold. */
export function annotatedModels(metadata?: { annotations?: Record<string, string> }): PinnedModels | undefined {
  try {
    const models = JSON.parse(metadata?.annotations?.[MODELS_ANNOTATION] ?? '') as PinnedModels;
    return models.model.manifest ? models : undefined;
  } catch {
    return undefined;
  }
}

function probe(path: string, periodSeconds: number, failureThreshold: number): V1Probe {
  return { httpGet: { path, port: 'http' }, periodSeconds, timeoutSeconds: 5, failureThreshold };
}

function scorerContainer(service: ScoringService, models: PinnedModels, image: string): V1Container {
  const env = replicaEnvironment(service.metadata.name, service.spec, models, {
    keysFolder: KEYS_FOLDER,
    host: '0.0.0.0',
    port: SCORER_PORTS.http,
    metricsPort: SCORER_PORTS.metrics,
    shutdownDelaySeconds: SHUTDOWN_DELAY_SECONDS,
  });
  return {
    name: 'scorer',
    image,
    env: Object.entries(env).map(([name, value]) => ({ name, value })),
    ports: Object.entries(SCORER_PORTS).map(([name, containerPort]) => ({ name, containerPort, protocol: 'TCP' })),
    resources: effectiveResources(service.spec) as V1Container['resources'],
    // Ten minutes to load, during which liveness is not asked.
    startupProbe: probe('/readyz', 1, 600),
    readinessProbe: probe('/readyz', 5, 3),
    livenessProbe: probe('/healthz', 20, 3),
    volumeMounts: [{ name: 'keys', mountPath: KEYS_FOLDER, readOnly: true }],
  };
}

function spreadOut(service: ScoringService): V1TopologySpreadConstraint[] {
  return ['kubernetes.io/hostname', 'topology.kubernetes.io/zone'].map((topologyKey) => ({
    topologyKey,
    maxSkew: 1,
    whenUnsatisfiable: 'ScheduleAnyway',
    labelSelector: { matchLabels: selectorLabels(service) },
  }));
}

/** Has no `replicas`: that field is the autoscaler's. */
export function deploymentFor(service: ScoringService, models: PinnedModels, installation: Installation): V1Deployment {
  const { model, canary, shadow, inputOrder } = models;
  // Written field by field, since any change of this text replaces the pods and a stored status has its keys sorted.
  const annotation = JSON.stringify({ model, canary, shadow, inputOrder }, [
    'model',
    'canary',
    'shadow',
    'name',
    'manifest',
    'percent',
    'inputOrder',
  ]);
  return {
    ...typeOf(KINDS.deployment),
    metadata: ownedMetadata(service),
    spec: {
      selector: { matchLabels: selectorLabels(service) },
      // No old pod leaves until a new one is ready, so a model that cannot load never costs capacity.
      strategy: { type: 'RollingUpdate', rollingUpdate: { maxUnavailable: 0, maxSurge: '25%' } },
      revisionHistoryLimit: 2,
      progressDeadlineSeconds: 900,
      template: podTemplate(installation.pods, {
        labels: objectLabels(service),
        annotations: { [MODELS_ANNOTATION]: annotation },
        container: scorerContainer(service, models, installation.images.scorer),
        volumes: [{ name: 'keys', secret: { secretName: keySecretName(service.metadata.name) } }],
        placement: { topologySpreadConstraints: spreadOut(service), ...service.spec.placement },
        spec: { terminationGracePeriodSeconds: 45 },
      }),
    },
  };
}
