// A location is a path on disk or a URL in object storage. Only this folder knows which kinds of URL there are.
import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, posix, resolve } from 'node:path';
import { invalid, quoteValue } from '../base/errors.ts';
import { redact } from '../base/redact.ts';
import type { StoreAdapter } from './adapter.ts';
import { azure } from './azure-adapter.ts';
import type { Environment } from './store.ts';

const ADAPTERS: readonly StoreAdapter[] = [azure];

/** Every kind of URL, for messages and help text. */
export const REMOTE_FORMS = ADAPTERS.map(({ form }) => form).join(' or ');

export function adapterFor(location: string): StoreAdapter | undefined {
  return ADAPTERS.find((adapter) => adapter.matches(location));
}

/** Whether a location is in object storage, rather than on this machine's disk. */
export function isRemote(location: string): boolean {
  return adapterFor(location) !== undefined;
}

/** Whether a location is a URL that no adapter takes. */
export function isUnsupportedUrl(location: string): boolean {
  return /^[a-z][a-z0-9+]+:\/\//i.test(location) && !isRemote(location);
}

/** Refuses a URL that no adapter takes. `what` starts the message, as in "The output". */
export function requireSupportedLocation(what: string, location: string): void {
  if (!isUnsupportedUrl(location)) return;
  const message = `${what} must be on disk or at ${REMOTE_FORMS}, not at ${quoteValue(redact(location))}.`;
  throw invalid('invalid_location', message);
}

function withoutLinks(path: string): string {
  if (existsSync(path)) return realpathSync(path);
  return dirname(path) === path ? path : join(withoutLinks(dirname(path)), basename(path));
}

/** One spelling for each place, whether or not anything is there yet. */
export function canonicalLocation(location: string): string {
  const parsed = adapterFor(location)?.parse(location);
  return parsed ? `${parsed.root}/${parsed.path}` : withoutLinks(resolve(location)).replaceAll('\\', '/');
}

/** The folder that a file is in. */
export function parentLocation(location: string): string {
  return isRemote(location) ? location.slice(0, location.lastIndexOf('/')) : dirname(location);
}

/** Where `path` leads from the folder `base`. A URL or an absolute path stands as it is. */
export function joinLocation(base: string, path: string): string {
  if (isRemote(path) || isAbsolute(path)) return path;
  if (!isRemote(base)) return join(base, path);
  const [scheme, rest] = base.split('://');
  return `${scheme}://${posix.join(rest, path)}`;
}

/** A URL as it is, and a path made absolute from the folder `base`. */
export function absoluteLocation(location: string, base = '.'): string {
  return isRemote(location) ? location : resolve(base, location);
}

/** An absolute path or a URL as Spark names it, which is without percent-encoding. */
export function hadoopUrl(location: string, env: Environment): string {
  return adapterFor(location)?.hadoopUrl(location, env) ?? `file://${location}`;
}
