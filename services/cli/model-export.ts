import { mkdir, readdir, rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { invalid, messageOf } from '../../shared/base/errors.ts';
import { isBundleFolder, writeBundleFolder } from '../../shared/catalog/bundle-folder.ts';
import { type Bundle, openBundle } from '../../shared/model/bundle/index.ts';

/** Writes a proven bundle into a new or empty folder, or over an earlier export. Gives the folder's full path. */
export async function exportBundle(bundle: Bundle, folder: string): Promise<string> {
  openBundle(bundle);
  const path = resolve(folder);
  await mkdir(path, { recursive: true }).catch((error) => {
    throw invalid('invalid_folder', `${path} cannot be used as a folder: ${messageOf(error)}.`);
  });
  if ((await readdir(path)).length > 0 && !(await isBundleFolder(path))) {
    throw invalid('invalid_folder', `${path} holds other files. Export into a new or empty folder.`);
  }
  await writeBundleFolder(bundle, path);
  for (const file of await readdir(join(path, 'parts'))) {
    const id = /^([0-9a-f]{64})\.json$/.exec(file)?.[1];
    if (id && !bundle.parts.has(id)) await rm(join(path, 'parts', file));
  }
  return path;
}
