import type { V1Ingress, V1Service } from '@kubernetes/client-node';
import {
  clusterUrl,
  type IngressSettings,
  type Installation,
  KINDS,
  SCORER_PORTS,
  type ScoringService,
  typeOf,
} from '../../../shared/runtime/kubernetes/index.ts';
import { ownedMetadata, selectorLabels } from './metadata.ts';

export function serviceFor(service: ScoringService): V1Service {
  return {
    ...typeOf(KINDS.service),
    metadata: ownedMetadata(service),
    spec: {
      selector: selectorLabels(service),
      ports: [
        { name: 'http', port: 80, targetPort: 'http', protocol: 'TCP' },
        { name: 'metrics', port: SCORER_PORTS.metrics, targetPort: 'metrics', protocol: 'TCP' },
      ],
    },
  };
}

export function ingressFor(service: ScoringService, settings: IngressSettings): V1Ingress {
  const { name } = service.metadata;
  const host = `${name}.${settings.domain}`;
  const backend = { service: { name, port: { name: 'http' } } };
  return {
    ...typeOf(KINDS.ingress),
    metadata: { ...ownedMetadata(service), annotations: settings.annotations },
    spec: {
      ...(settings.className && { ingressClassName: settings.className }),
      ...(settings.tlsSecret && { tls: [{ hosts: [host], secretName: settings.tlsSecret }] }),
      rules: [{ host, http: { paths: [{ path: '/', pathType: 'Prefix', backend }] } }],
    },
  };
}

export function urlOf(name: string, { ingress, namespace }: Installation): string {
  return ingress ? `${ingress.tlsSecret ? 'https' : 'http'}://${name}.${ingress.domain}` : clusterUrl(name, namespace);
}
