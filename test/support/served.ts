import { readFileSync } from 'node:fs';
import { afterAll } from 'vitest';
import { StoreCatalog } from '../../shared/catalog/index.ts';
import { openStore } from '../../shared/store/index.ts';
import { startServer } from './cli.ts';
import { temporaryFolder } from './temporary.ts';

export const SERVED_KEY = 'served-key-0123456789';

const running = [];
afterAll(() => Promise.all(running.map((server) => server.stop('SIGKILL'))));

/** A null key sends none. */
export function post(url: string, body: unknown, key: string | null = SERVED_KEY) {
  const headers = { ...(key !== null && { authorization: `Bearer ${key}` }), 'content-type': 'application/json' };
  return fetch(`${url}/score`, {
    method: 'POST',
    headers,
    body: typeof body === 'string' ? body : JSON.stringify(body),
  });
}

/** `foresail serve` as a real process, on a bundle published to a new local store. It is killed when the file ends. */
export async function serveBundle(bundle, { args = [], env = {} } = {}) {
  const store = temporaryFolder();
  await new StoreCatalog(openStore(store)).publish('trips', bundle);
  const server = await startServer(['serve', 'trips', '--port', '0', ...args], {
    env: { FORESAIL_STORE: store, FORESAIL_KEYS: SERVED_KEY, ...env },
  });
  running.push(server);
  return server;
}

/** A process's resident memory in MB, now or at its peak. Linux only. */
export function residentMb(pid: number, field: 'VmRSS' | 'VmHWM' = 'VmRSS') {
  return Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
}
