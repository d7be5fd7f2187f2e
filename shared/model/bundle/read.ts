import { ForesailError } from '../../base/errors.ts';
import { sha256 } from '../../base/hash.ts';
import { corrupt } from './encoding.ts';
import { parseManifest } from './manifest.ts';
import { partLabel } from './parts.ts';
import type { Bundle, PartEntry } from './types.ts';

/** Where a bundle's bytes are kept. Each gives undefined for what is not there. */
export interface BundleSource {
  manifest(id: string): Promise<Buffer | undefined>;
  part(id: string): Promise<Buffer | undefined>;
  weights?(manifest: string): Promise<Buffer | undefined>;
}

function checkPart(manifestId: string, entry: PartEntry, bytes: Buffer | undefined): Buffer {
  const what = `Part ${partLabel(entry)} of manifest ${manifestId.slice(0, 12)}`;
  if (bytes === undefined) throw corrupt(`${what} is missing.`);
  if (bytes.length !== entry.size)
    throw corrupt(`${what} is damaged: it has ${bytes.length} bytes, not ${entry.size}.`);
  if (sha256(bytes) !== entry.id) throw corrupt(`${what} is damaged: its bytes do not match its model ID.`);
  return bytes;
}

/** Fetches a bundle and checks every hash. */
export async function readBundle(id: string, source: BundleSource): Promise<Bundle> {
  const manifestBytes = await source.manifest(id);
  if (manifestBytes === undefined)
    throw new ForesailError('not-found', 'manifest_not_found', `There is no manifest ${id}.`);
  const manifest = parseManifest(id, manifestBytes);
  const parts = await Promise.all(
    manifest.parts.map(async (entry) => [entry.id, checkPart(id, entry, await source.part(entry.id))] as const),
  );
  const weights = await source.weights?.(id);
  return { id, manifest, manifestBytes, parts: new Map(parts), ...(weights && { weights }) };
}
