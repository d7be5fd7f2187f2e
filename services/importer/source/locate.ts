import { mkdir, mkdtemp, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { mapConcurrently } from '../../../shared/base/concurrency.ts';
import { ForesailError, invalid } from '../../../shared/base/errors.ts';
import type { Progress } from '../../../shared/base/progress.ts';
import {
  type Environment,
  isRemote,
  type ObjectInfo,
  openRemote,
  requireSupportedLocation,
  type Store,
} from '../../../shared/store/index.ts';
import { Budget } from './budget.ts';
import { fileKind, isArchive } from './detect.ts';
import { NOT_NEEDED, pathInside, unpack } from './unpack.ts';

const DOWNLOADS_AT_ONCE = 8;
const ARCHIVE_IN_PATH = /^(.+?\.(?:zip|tar|tar\.gz|tgz))\/(.+)$/is;

async function exists(path: string): Promise<boolean> {
  return stat(path).then(
    () => true,
    (error: NodeJS.ErrnoException) => {
      if (error.code === 'ENOENT' || error.code === 'ENOTDIR') return false;
      throw invalid('unreadable_model', `${path} cannot be read (${error.code}).`);
    },
  );
}

/** Brings models to the local disk, within one budget of size. Everything it writes goes under `scratch`. */
export class Locator {
  private readonly scratch: string;
  private readonly budget: Budget;
  private readonly progress: Progress;
  private readonly env: Environment;
  private readonly opened = new Map<string, string | undefined>();

  constructor(scratch: string, maxBytes: number, progress: Progress, env: Environment) {
    this.scratch = scratch;
    this.budget = new Budget(maxBytes);
    this.progress = progress;
    this.env = env;
  }

  /**
   * The local file or folder for a path or blob URL. An archive gives the folder it unpacks to, and a path may go on
   * into one, as in `models.zip/forest`.
   */
  async locate(location: string): Promise<string> {
    requireSupportedLocation('A model', location);
    const whole = await this.open(location);
    if (whole) return whole;
    const [, archive, inner] = ARCHIVE_IN_PATH.exec(location) ?? [];
    const folder = archive && (await this.open(archive));
    if (folder && (await exists(pathInside(folder, inner)))) return pathInside(folder, inner);
    throw new ForesailError('not-found', 'model_files_not_found', `There is no file or folder at ${location}.`);
  }

  /** Whether a local path is among the files that were downloaded or unpacked. */
  holds(path: string): boolean {
    return path.startsWith(this.scratch);
  }

  private async open(location: string): Promise<string | undefined> {
    if (this.opened.has(location)) return this.opened.get(location);
    let path = isRemote(location) ? await this.download(location) : resolve(location);
    if (path !== undefined && !(await exists(path))) path = undefined;
    const kind = path !== undefined && (await stat(path)).isFile() ? await fileKind(path) : undefined;
    if (path !== undefined && isArchive(kind)) {
      this.progress(`Unpacking ${basename(path)}`);
      const folder = await this.newFolder();
      await unpack(path, kind, folder, this.budget, location);
      path = folder;
    }
    this.opened.set(location, path);
    return path;
  }

  private newFolder(): Promise<string> {
    return mkdtemp(join(this.scratch, 'model-'));
  }

  private async listUnder(store: Store, prefix: string): Promise<ObjectInfo[]> {
    const objects: ObjectInfo[] = [];
    let cursor: string | undefined;
    do {
      const page = await store.list(prefix, { cursor });
      for (const object of page.objects) {
        this.budget.spendFile();
        // Hadoop stands an empty blob in for each folder.
        if (object.size > 0 && !NOT_NEEDED.test(object.key.slice(prefix.length))) objects.push(object);
      }
      cursor = page.next;
    } while (cursor !== undefined);
    return objects;
  }

  private async download(url: string): Promise<string | undefined> {
    const { store, key } = openRemote(url, this.env);
    const name = key.replace(/\/+$/, '');
    const single = name === '' ? undefined : await store.head(name);
    const prefix = single?.size ? name.slice(0, name.lastIndexOf('/') + 1) : name && `${name}/`;
    const objects = single?.size ? [single] : await this.listUnder(store, prefix);
    if (objects.length === 0) return undefined;
    for (const { size } of objects) this.budget.spendBytes(size);
    const folder = await this.newFolder();
    let done = 0;
    const paths = await mapConcurrently(objects, DOWNLOADS_AT_ONCE, async (object) => {
      const path = pathInside(folder, object.key.slice(prefix.length));
      await mkdir(dirname(path), { recursive: true });
      await store.download(object.key, path);
      this.progress('Downloading', ++done, objects.length);
      return path;
    });
    return single?.size ? paths[0] : folder;
  }
}
