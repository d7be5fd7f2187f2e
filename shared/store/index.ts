import { invalid, quoteValue } from '../errors.ts';
import { redact } from '../redact.ts';
import { AzureStore } from './azure.ts';
import { accountConnector } from './azure-account.ts';
import { isBlobUrl, parseBlobUrl } from './blob-url.ts';
import { LocalStore } from './local.ts';
import type { Environment, Store, StoreOptions } from './store.ts';

export { type BlobUrl, isBlobUrl, parseBlobUrl } from './blob-url.ts';
export { createRecord, readRecord, settleRecord, updateRecord, writeRecord } from './records.ts';
export type { Environment, ListPage, ObjectInfo, Store, StoredObject, StoreOptions, WriteCondition } from './store.ts';
export { isConflict, listAll, SECRETS } from './store.ts';

const DEFAULT_LOCATION = '.foresail';
const DEFAULT_TIMEOUT_MS = 30_000;

function timeoutMs(env: Environment, options: StoreOptions): number {
  const text = env.FORESAIL_STORE_TIMEOUT_SECONDS;
  if (!text) return options.timeoutMs ?? DEFAULT_TIMEOUT_MS;
  if (Number(text) > 0 && Number(text) <= 86_400) return Number(text) * 1000;
  const message = `FORESAIL_STORE_TIMEOUT_SECONDS must be a number of seconds, up to a day, not ${quoteValue(text)}.`;
  throw invalid('storage_not_configured', message);
}

/**
 * The store in a directory or under a blob URL; by default FORESAIL_STORE, or else `.foresail`. Nothing is read, made
 * or loaded until its first operation.
 */
export function openStore(location?: string, env: Environment = process.env, options: StoreOptions = {}): Store {
  const place = location ?? (env.FORESAIL_STORE || DEFAULT_LOCATION);
  if (isBlobUrl(place)) return new AzureStore(parseBlobUrl(place), accountConnector(env), timeoutMs(env, options));
  if (/^[a-z][a-z0-9+]+:\/\/|(AccountKey|SharedAccessSignature)=/i.test(place)) {
    const message = `A store is a directory or az://container[/prefix], not ${quoteValue(redact(place))}.`;
    throw invalid('invalid_location', message);
  }
  return new LocalStore(place);
}

/** For data files: the whole container of a blob URL as a store, and the key, prefix or glob that the URL names in it. */
export function openBlobUrl(url: string, env: Environment = process.env): { store: Store; key: string } {
  const { path, ...container } = parseBlobUrl(url);
  return { store: new AzureStore({ ...container, path: '' }, accountConnector(env), timeoutMs(env, {})), key: path };
}
