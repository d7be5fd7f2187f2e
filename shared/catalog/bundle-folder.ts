import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { ForesailError } from '../base/errors.ts';
import { readBundle } from '../model/bundle/read.ts';
import type { Bundle } from '../model/bundle/types.ts';

/** Names the manifest by its ID, so that a change to manifest.json is noticed. Written last. */
const ID_FILE = 'manifest.id';
const WEIGHTS_FILE = 'weights.json';

async function readIfPresent(path: string): Promise<Buffer | undefined> {
  try {
    return await readFile(path);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  }
}

/** Writes a bundle as a folder that stands alone, without a store. */
export async function writeBundleFolder(bundle: Bundle, folder: string): Promise<void> {
  await mkdir(join(folder, 'parts'), { recursive: true });
  for (const [id, bytes] of bundle.parts) await writeFile(join(folder, 'parts', `${id}.json`), bytes);
  await (bundle.weights
    ? writeFile(join(folder, WEIGHTS_FILE), bundle.weights)
    : rm(join(folder, WEIGHTS_FILE), { force: true }));
  await writeFile(join(folder, 'manifest.json'), bundle.manifestBytes);
  await writeFile(join(folder, ID_FILE), `${bundle.id}\n`);
}

export async function isBundleFolder(folder: string): Promise<boolean> {
  return (await readIfPresent(join(folder, ID_FILE))) !== undefined;
}

export async function readBundleFolder(folder: string): Promise<Bundle> {
  const id = await readIfPresent(join(folder, ID_FILE));
  if (id === undefined) {
    const message = `${folder} holds no exported bundle. Make one with "foresail model export".`;
    throw new ForesailError('not-found', 'bundle_not_found', message);
  }
  return readBundle(id.toString('utf8').trim(), {
    manifest: () => readIfPresent(join(folder, 'manifest.json')),
    weights: () => readIfPresent(join(folder, WEIGHTS_FILE)),
    part: (partId) => readIfPresent(join(folder, 'parts', `${partId}.json`)),
  });
}
