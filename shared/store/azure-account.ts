import type { BlobServiceClient } from '@azure/storage-blob';
import { type ForesailError, invalid, quoteValue } from '../base/errors.ts';
import type { Environment } from './store.ts';

/** The store retries by itself, within a deadline; the SDK's own retries would wait 16 s before giving up. */
const CLIENT_OPTIONS = { retryOptions: { maxTries: 1 } };

function misconfigured(message: string): ForesailError {
  return invalid('storage_not_configured', message);
}

function required(env: Environment, name: string, purpose: string): string {
  const value = env[name]?.trim();
  if (!value) throw misconfigured(`Set ${name}: ${purpose}.`);
  return value;
}

function byConnectionString(env: Environment): () => Promise<BlobServiceClient> {
  const text = required(
    env,
    'AZURE_STORAGE_CONNECTION_STRING',
    'blob storage needs it, or FORESAIL_AZURE_AUTH=workload-identity',
  );
  return async () => {
    const { BlobServiceClient } = await import('@azure/storage-blob');
    try {
      return BlobServiceClient.fromConnectionString(text, CLIENT_OPTIONS);
    } catch {
      // The SDK's error may quote the string.
      throw misconfigured(
        'AZURE_STORAGE_CONNECTION_STRING cannot be read. It needs DefaultEndpointsProtocol, AccountName, AccountKey ' +
          'and EndpointSuffix or BlobEndpoint; or BlobEndpoint and SharedAccessSignature.',
      );
    }
  };
}

function byWorkloadIdentity(env: Environment): () => Promise<BlobServiceClient> {
  const injected = 'workload identity needs it, and AKS sets it in pods labelled azure.workload.identity/use=true';
  const endpoint =
    env.AZURE_STORAGE_BLOB_ENDPOINT ||
    `https://${required(env, 'AZURE_STORAGE_ACCOUNT', "workload identity needs the account's name")}.blob.core.windows.net`;
  const identity = {
    tenantId: required(env, 'AZURE_TENANT_ID', injected),
    clientId: required(env, 'AZURE_CLIENT_ID', injected),
    tokenFilePath: required(env, 'AZURE_FEDERATED_TOKEN_FILE', injected),
    authorityHost: env.AZURE_AUTHORITY_HOST,
    // The cluster names the authority, so the public cloud need not be asked to vouch for it.
    disableInstanceDiscovery: true,
  };
  return async () => {
    const { BlobServiceClient } = await import('@azure/storage-blob');
    const { WorkloadIdentityCredential } = await import('@azure/identity');
    return new BlobServiceClient(endpoint, new WorkloadIdentityCredential(identity), CLIENT_OPTIONS);
  };
}

/** Checks the settings now, and returns what loads the SDK and makes the client when it is first needed. */
export function accountConnector(env: Environment): () => Promise<BlobServiceClient> {
  const mode = env.FORESAIL_AZURE_AUTH || 'connection-string';
  if (mode === 'connection-string') return byConnectionString(env);
  if (mode === 'workload-identity') return byWorkloadIdentity(env);
  throw misconfigured(`FORESAIL_AZURE_AUTH must be connection-string or workload-identity, not ${quoteValue(mode)}.`);
}
