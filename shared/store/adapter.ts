import type { Environment, Store } from './store.ts';

/** One kind of object storage. To add a kind, implement this and list it in `locations.ts`. */
export interface StoreAdapter {
  /** Whether a location is a URL of this kind, well formed or not. */
  matches(location: string): boolean;
  /** How messages show this kind of URL, such as `az://container/path`. */
  form: string;
  /** Checks a URL and splits it. `root` is the container or bucket, in one spelling and with no final slash. */
  parse(url: string): { root: string; path: string };
  /** The store under `prefix` in the URL's container or bucket. Nothing is loaded or read until it is used. */
  open(url: string, prefix: string, env: Environment, timeoutMs: number): Store;
  /** The URL by which Spark reaches the same place, without percent-encoding. */
  hadoopUrl(url: string, env: Environment): string;
}
