import { afterAll, beforeAll, vi } from 'vitest';
import { RegistryClient } from '../../shared/catalog/client/index.ts';
import { StoreCatalog } from '../../shared/catalog/index.ts';
import { progressOf, type Service } from '../../shared/runtime/serving/status.ts';
import { openStore } from '../../shared/store/index.ts';
import { runCli, runJson, startServer } from '../support/cli.ts';
import { steadyLoad } from '../support/steady-load.ts';
import { temporaryFolder } from '../support/temporary.ts';

export function eventually<T>(check: () => T | Promise<T>) {
  return vi.waitFor(check, { timeout: 60_000, interval: 50 });
}

/** `foresail up` on a store of its own, for one test file. */
export function localPlatform() {
  const store = openStore(temporaryFolder());
  const scratch = temporaryFolder();
  let server: Awaited<ReturnType<typeof startServer>>;
  const env = () => ({ FORESAIL_URL: server.info.url, FORESAIL_TOKEN: server.info.token });
  const platform = {
    store,
    /** The temporary folder of `up`. */
    scratch,
    catalog: new StoreCatalog(store),
    server: () => server,
    async start() {
      const settings = { FORESAIL_STORE: store.location, FORESAIL_KEYS: 'meant-for-serve', TMPDIR: scratch };
      server = await startServer(['up', '--port', '0'], { env: settings });
    },
    cli: (...args: string[]) => runCli(['service', ...args], { env: env() }),
    json: (...args: string[]) => runJson(['service', ...args], { env: env() }),
    api: (method, path: string, body?: unknown, token = server.info.token) =>
      new RegistryClient(server.info.url, token).request(method, `/v1/services${path}`, { body }),
    reaches: (name: string, state = 'ready', check = (_service: Service) => {}) =>
      eventually(async () => {
        const service = (await platform.api('GET', `/${name}`)) as Service;
        if (progressOf(service).state !== state) throw new Error(progressOf(service).message);
        check(service);
        return service;
      }),
  };
  beforeAll(platform.start);
  afterAll(() => server.stop());
  return platform;
}

export function post(url: string, key: string, body: unknown = [{ x: 1 }]) {
  const headers = { authorization: `Bearer ${key}`, 'content-type': 'application/json' };
  return fetch(`${url}/score`, { method: 'POST', headers, body: JSON.stringify(body) });
}

/** What callers saw from just before `action` until just after it. */
export async function underLoad(url: string, key: string, action: () => Promise<unknown>) {
  const pause = () => new Promise((resolve) => setTimeout(resolve, 200));
  const acting = pause().then(action).then(pause);
  const result = await steadyLoad(
    { url, key, pauseMs: 15 },
    acting.catch(() => {}),
  );
  await acting;
  return result;
}
