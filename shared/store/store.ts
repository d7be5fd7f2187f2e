import { ForesailError, quoteValue } from '../base/errors.ts';

export interface ObjectInfo {
  key: string;
  size: number;
  /** Opaque, and different after every write, even of the same bytes. */
  etag: string;
  modified: Date;
}

export interface StoredObject {
  data: Buffer;
  etag: string;
}

/** With neither field a write is unconditional. */
export interface WriteCondition {
  ifAbsent?: boolean;
  ifMatch?: string;
}

export interface ListPage {
  objects: ObjectInfo[];
  /** Pass as `cursor` for the next page; absent on the last. */
  next?: string;
}

/**
 * The only state Foresail has. Keys are `/`-separated and cannot leave the store. Writes are atomic. A failed condition
 * throws a ForesailError of kind `conflict`, and storage that cannot be reached one of kind `unavailable`.
 */
export interface Store {
  /** A directory or `az://container/prefix`; never holds a secret. */
  readonly location: string;
  get(key: string): Promise<StoredObject | undefined>;
  head(key: string): Promise<ObjectInfo | undefined>;
  put(key: string, data: Uint8Array | string, condition?: WriteCondition): Promise<{ etag: string }>;
  /** Removing what is absent succeeds, unless `ifMatch` is given. */
  delete(key: string, condition?: Pick<WriteCondition, 'ifMatch'>): Promise<void>;
  /** In ascending key order. A page may be short, or even empty, without being the last. */
  list(prefix: string, options?: { cursor?: string; limit?: number }): Promise<ListPage>;
  /** For objects too large to hold in memory. */
  upload(key: string, file: string): Promise<void>;
  download(key: string, file: string): Promise<void>;
}

export type Environment = Record<string, string | undefined>;

export interface StoreOptions {
  /** How long one operation on blob storage may go without an answer, retries included, before it is `unavailable`. */
  timeoutMs?: number;
}

/** Keys and tokens go under this prefix, whose files a local store lets only their owner read. */
export const SECRETS = 'secrets/';

export const DEFAULT_PAGE_SIZE = 1000;

export function conditionFailed(key: string): ForesailError {
  return new ForesailError('conflict', 'write_conflict', `Another writer got to ${quoteValue(key)} first.`);
}

export function isConflict(error: unknown): boolean {
  return error instanceof ForesailError && error.code === 'write_conflict';
}

export function objectNotFound(location: string, key: string): ForesailError {
  return new ForesailError('not-found', 'object_not_found', `There is no ${location}/${key}.`);
}

/** Every object under a prefix, in ascending key order. */
export async function* listAll(store: Store, prefix: string): AsyncGenerator<ObjectInfo> {
  let cursor: string | undefined;
  do {
    const page = await store.list(prefix, { cursor });
    yield* page.objects;
    cursor = page.next;
  } while (cursor !== undefined);
}
