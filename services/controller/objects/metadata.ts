import type { V1ObjectMeta } from '@kubernetes/client-node';
import {
  componentLabels,
  KINDS,
  type ScoringService,
  SERVICE_LABEL,
  typeOf,
} from '../../../shared/runtime/kubernetes/index.ts';

export function selectorLabels(service: ScoringService): Record<string, string> {
  return { [SERVICE_LABEL]: service.metadata.name };
}

export function objectLabels(service: ScoringService): Record<string, string> {
  return {
    ...componentLabels('scorer'),
    'app.kubernetes.io/managed-by': 'foresail-controller',
    ...selectorLabels(service),
  };
}

/** The owner reference is what removes the object along with the service; there is no finalizer to get stuck on. */
export function ownedMetadata(service: ScoringService, name = service.metadata.name): V1ObjectMeta {
  const owner = { ...typeOf(KINDS.scoringService), name: service.metadata.name, uid: service.metadata.uid };
  return { name, labels: objectLabels(service), ownerReferences: [{ ...owner, controller: true }] };
}
