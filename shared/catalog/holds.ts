import { readRecord, type Store, writeRecord } from '../store/index.ts';
import { digest, HOLDS } from './layout.ts';
import { readModel, readVersion } from './models.ts';
import { parseReference } from './names.ts';
import { allItems, readPage } from './paging.ts';
import type { Resolved, Version } from './types.ts';

export type ModelUse = Pick<Resolved, 'model' | 'manifest'>;

export interface Hold {
  /** As an error should name it, such as `service default/tips`. */
  holder: string;
  uses: ModelUse[];
}

const holdKey = (holder: string): string => `${HOLDS}${digest(holder)}.json`;

/** Whether a use keeps this version: by its number, or by its manifest where the user gave only that. */
export function usesVersion(use: ModelUse, version: Version): boolean {
  return use.model === version.model || use.model === version.manifest;
}

/**
 * What running services use. Holds live in the store so that deletion and garbage collection respect them from any
 * machine, with no registry or cluster to ask.
 */
export class Holds {
  constructor(private readonly store: Store) {}

  /**
   * Replaces what `holder` uses; call it before starting on a model. It writes nothing when that is unchanged. If a
   * newly held version turns out to be deleted, the earlier hold is put back and `not-found` is thrown. Those that
   * it is `leaving` are held without that check, so that one that is gone never keeps it from moving on.
   */
  async set(holder: string, models: readonly ModelUse[], leaving: readonly ModelUse[] = []): Promise<void> {
    const byName = new Map([...models, ...leaving].map(({ model, manifest }) => [model, { model, manifest }]));
    const uses = [...byName.values()];
    const before = await readRecord<Hold>(this.store, holdKey(holder));
    if (JSON.stringify(before?.uses) === JSON.stringify(uses)) return;
    await writeRecord(this.store, holdKey(holder), { holder, uses });
    try {
      for (const { model } of models.filter((use) => !before?.uses.some((held) => held.model === use.model))) {
        const ref = parseReference(model);
        if ('name' in ref && ref.version)
          await readVersion(this.store, await readModel(this.store, ref.name), ref.version);
      }
    } catch (error) {
      await (before ? writeRecord(this.store, holdKey(holder), before) : this.release(holder));
      throw error;
    }
  }

  release(holder: string): Promise<void> {
    return this.store.delete(holdKey(holder));
  }

  list(): Promise<Hold[]> {
    const read = async (key: string) => (key.endsWith('.json') ? readRecord<Hold>(this.store, key) : undefined);
    return allItems((page) => readPage(this.store, HOLDS, page, read));
  }

  /** The rest of each holder's name that starts with `prefix`. */
  async namesAfter(prefix: string): Promise<string[]> {
    return (await this.list()).flatMap(({ holder }) => (holder.startsWith(prefix) ? holder.slice(prefix.length) : []));
  }

  async holdersOf(version: Version): Promise<string[]> {
    const holds = await this.list();
    return holds.filter(({ uses }) => uses.some((use) => usesVersion(use, version))).map(({ holder }) => holder);
  }
}
