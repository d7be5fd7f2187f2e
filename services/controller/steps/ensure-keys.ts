import type { V1Secret } from '@kubernetes/client-node';
import { newSecret } from '../../../shared/runtime/http/index.ts';
import { KINDS, keySecretName, type ScoringService, typeOf } from '../../../shared/runtime/kubernetes/index.ts';
import { KEY_NAMES } from '../../../shared/runtime/serving/keys.ts';
import type { Context } from '../context.ts';
import { ownedMetadata } from '../objects/metadata.ts';
import { isOwnedBy } from './claim-names.ts';

/** Makes whichever keys are missing. Both writes are conditional, so a key that exists is never replaced. */
export async function ensureKeys({ cluster }: Context, service: ScoringService, secret?: V1Secret): Promise<V1Secret> {
  const name = keySecretName(service.metadata.name);
  const metadata = ownedMetadata(service, name);
  const missing = KEY_NAMES.filter((key) => !secret?.data?.[key]);
  const stringData = Object.fromEntries(missing.map((key) => [key, newSecret()]));
  if (!secret) return cluster.create<V1Secret>({ ...typeOf(KINDS.secret), metadata, stringData });

  const labelled = Object.entries(metadata.labels ?? {}).every(
    ([key, value]) => secret.metadata?.labels?.[key] === value,
  );
  if (missing.length === 0 && labelled && isOwnedBy(service, secret)) return secret;
  const { resourceVersion } = secret.metadata ?? {};
  return cluster.merge<V1Secret>(KINDS.secret, name, { metadata: { ...metadata, resourceVersion }, stringData });
}
