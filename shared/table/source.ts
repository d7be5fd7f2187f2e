import type { Stats } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import picomatch from 'picomatch';
import { ForesailError, invalid, messageOf } from '../base/errors.ts';
import { sha256 } from '../base/hash.ts';
import { absoluteLocation, isRemote, listAll, openRemote, requireSupportedLocation } from '../store/index.ts';
import type { Source, SourceFile } from './types.ts';

/** Spark's and Hadoop's markers and work folders, and what editors and desktops leave. `_key=value` is a partition. */
const HIDDEN = /^(\.|_[^=]*$|~\$)/;
const NOT_DATA =
  /^(readme|license)(\.\w+)?$|^(thumbs\.db|desktop\.ini)$|(\.(crc|md|html|pdf|png|ya?ml|partial|summary\.json|rejected\.jsonl)|_\$folder\$)$/i;

/** Whether a file found under a folder, a prefix or a glob is to be read. `name` is its path from there. */
function isDataFile(name: string): boolean {
  const steps = name.split('/');
  return !steps.some((step) => HIDDEN.test(step)) && !NOT_DATA.test(steps[steps.length - 1]);
}

/** The folder in which a path's search starts, how deep it goes, and which names it takes. */
function splitGlob(path: string): { base: string; depth: number; takes(name: string): boolean } {
  const steps = path.split('/');
  const first = steps.findIndex((step) => /[*?]|\[.+\]|\{.*,.*\}/.test(step));
  if (first < 0) return { base: path, depth: Number.POSITIVE_INFINITY, takes: () => true };
  const glob = steps.slice(first).join('/').replace(/\/$/, '');
  // A glob that names folders means the files in them.
  const takes = picomatch([glob, `${glob}/**`], { noextglob: true });
  return {
    base: steps.slice(0, first).join('/'),
    depth: glob.includes('**') ? Number.POSITIVE_INFINITY : steps.length - first,
    takes,
  };
}

async function statOf(path: string): Promise<Stats | undefined> {
  return stat(path).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'ENOENT' || error.code === 'ENOTDIR') return undefined;
    throw invalid('unreadable_data', `${path} cannot be read: ${messageOf(error)}`);
  });
}

function localFile(location: string, name: string, { size, mtimeMs, ctimeMs }: Stats): SourceFile {
  // The change time catches an edit after which the modification time was put back.
  return { location, name, size, version: `${mtimeMs}-${ctimeMs}` };
}

async function localFiles(path: string, base: string): Promise<SourceFile[]> {
  const whole = resolve(base, path);
  const found = await statOf(whole);
  if (found?.isFile()) return [localFile(whole, basename(whole), found)];
  if (found && !found.isDirectory())
    throw invalid('unreadable_data', `${whole} is a pipe or a device. Save it to a file first.`);

  // Glob characters in folders that exist are part of their names.
  const steps = whole.replaceAll('\\', '/').split('/');
  let existing = steps.length;
  while (existing > 1 && !(await statOf(steps.slice(0, existing).join('/')))) existing--;
  const search = splitGlob(steps.slice(existing).join('/'));
  const root = join(`${steps.slice(0, existing).join('/')}/`, search.base);
  const files: SourceFile[] = [];
  async function walk(name: string, depth: number, above: readonly string[]): Promise<void> {
    const location = join(root, name);
    const entry = await statOf(location);
    if (entry?.isFile() && search.takes(name)) files.push(localFile(location, name, entry));
    if (!entry?.isDirectory() || (depth >= search.depth && !search.takes(name))) return;
    const real = await realpath(location);
    if (above.includes(real)) return;
    for (const child of await readdir(location)) {
      if (!HIDDEN.test(child)) await walk(name ? `${name}/${child}` : child, depth + 1, [...above, real]);
    }
  }
  await walk('', 0, []);
  return files.filter(({ name, size }) => size > 0 && isDataFile(name));
}

async function blobFiles(url: string): Promise<SourceFile[]> {
  const { store, key } = openRemote(url);
  const exact = key === '' || key.endsWith('/') ? undefined : await store.head(key);
  // Hadoop's driver marks a folder with an empty blob of its name.
  if (exact?.size)
    return [{ location: `${store.location}/${key}`, name: basename(key), size: exact.size, version: exact.etag }];
  const search = splitGlob(key);
  const folder = search.base.replace(/([^/])$/, '$1/');
  async function under(prefix: string, start: number): Promise<SourceFile[]> {
    const found: SourceFile[] = [];
    for await (const { key: blob, size, etag } of listAll(store, prefix)) {
      const name = blob.slice(start);
      if (size > 0 && isDataFile(name) && search.takes(name))
        found.push({ location: `${store.location}/${blob}`, name, size, version: etag });
    }
    return found;
  }
  const files = await under(folder, folder.length);
  // What is neither a blob, a folder nor a glob is the start of some names.
  return files.length > 0 || search.base !== key || folder === key ? files : under(key, key.lastIndexOf('/') + 1);
}

/** A source of exactly these files, such as one shard of a larger one. */
export function sourceOf(location: string, files: SourceFile[]): Source {
  const identity = JSON.stringify(files.map((file) => [file.location, file.name, file.size, file.version]));
  return { location, files, fingerprint: sha256(Buffer.from(identity)) };
}

/** Lists what a file, folder, glob or blob URL names, in order of name. A relative path starts from `base`. */
export async function resolveSource(path: string, { base = '.' }: { base?: string } = {}): Promise<Source> {
  requireSupportedLocation('Data', path);
  const location = absoluteLocation(path, base);
  const files = await (isRemote(path) ? blobFiles(path) : localFiles(path, base));
  if (files.length === 0)
    throw new ForesailError('not-found', 'data_not_found', `There are no data files at ${location}.`);
  return sourceOf(
    location,
    files.sort((a, b) => (a.name < b.name ? -1 : 1)),
  );
}
