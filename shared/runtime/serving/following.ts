import { parseReference, type StoreCatalog, type Version } from '../../catalog/index.ts';
import type { PinnedModel } from './status.ts';

export interface Followed {
  pinned: PinnedModel;
  /** Says why it is not the newest version. */
  note?: string;
}

async function newestAccepted(catalog: StoreCatalog, name: string): Promise<Version | undefined> {
  let cursor: string | undefined;
  do {
    const { items, next } = await catalog.listVersions(name, { cursor, limit: 10 });
    const found = items.find(({ rejected }) => !rejected);
    if (found) return found;
    cursor = next;
  } while (cursor !== undefined);
  return undefined;
}

/**
 * What a service serves for a reference. A bare name means the newest version that did not lose its promotion or fail
 * a gate. Where all did, the service stays on `current`, and a new service takes the newest.
 */
export async function follow(catalog: StoreCatalog, ref: string, current?: PinnedModel): Promise<Followed> {
  const parsed = parseReference(ref);
  if ('manifest' in parsed || parsed.version !== undefined || parsed.alias !== undefined) {
    const { model, manifest } = await catalog.resolve(ref);
    return { pinned: { name: model, manifest } };
  }
  const { latest } = await catalog.getModel(parsed.name);
  const accepted = latest.rejected ? await newestAccepted(catalog, parsed.name) : latest;
  const { model, manifest } = accepted ?? latest;
  const pinned = !accepted && current?.name.startsWith(`${parsed.name}@`) ? current : { name: model, manifest };
  if (!latest.rejected) return { pinned };
  const note =
    pinned.name === latest.model
      ? `${latest.model} is served although it was rejected, as is every other version. ${latest.rejected}`
      : `${latest.model} is passed over, since it was rejected. ${latest.rejected} To serve it, name that version.`;
  return { pinned, note };
}
