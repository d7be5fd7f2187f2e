import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { invalid, messageOf } from '../../shared/base/errors.ts';
import { type Logger, secretMatcher } from '../../shared/runtime/http/index.ts';
import type { ScorerSettings } from '../../shared/runtime/scorer-settings.ts';

export interface Keys {
  accepts(candidate: string | undefined): boolean;
  close(): void;
}

const REREAD_MS = 1000;

/** Kubernetes keeps its own bookkeeping in a mounted Secret under names that start with a dot. */
async function readKeysFolder(folder: string): Promise<string[]> {
  const names = (await readdir(folder)).filter((name) => !name.startsWith('.'));
  const keys = await Promise.all(names.map(async (name) => (await readFile(join(folder, name), 'utf8')).trim()));
  return keys.filter(Boolean);
}

/** The keys given outright and those in the keys folder. If the folder cannot be read again, its last keys stand. */
export async function openKeys({ keys = [], keysFolder }: ScorerSettings, log: Logger): Promise<Keys> {
  const read = async (): Promise<string[]> => [...keys, ...(keysFolder ? await readKeysFolder(keysFolder) : [])];
  let current = await read().catch((error: unknown) => {
    throw invalid('no_keys', `The keys folder cannot be read: ${messageOf(error)}`);
  });
  if (current.length === 0)
    throw invalid('no_keys', 'A scorer needs a key. Set FORESAIL_KEYS or FORESAIL_KEYS_FOLDER.');
  let matches = secretMatcher(current);

  async function reread(): Promise<void> {
    try {
      const found = await read();
      if (found.join('\n') === current.join('\n')) return;
      current = found;
      matches = secretMatcher(found);
      log.info({ count: found.length }, 'keys changed');
    } catch (error) {
      log.warn({ cause: messageOf(error) }, 'keys could not be read again; keeping the last ones');
    }
  }

  const timer = keysFolder ? setInterval(reread, REREAD_MS).unref() : undefined;
  return { accepts: (candidate) => matches(candidate), close: () => clearInterval(timer) };
}
