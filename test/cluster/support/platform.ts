// The install as a user reaches it. A port-forward ends with its pod, so each call opens one of its own.
import { RegistryCatalog, RegistryClient } from '../../../shared/catalog/client/index.ts';
import { openStore, type Store } from '../../../shared/store/index.ts';
import { runCli, runJson } from '../../support/cli.ts';
import { eventually, podsOf, secretValue, serveLocally } from './tools.ts';

async function forwarded<T>(component: string, port: number, use: (port: number) => Promise<T>) {
  const forward = await eventually(async () => {
    const pods = await podsOf(`app.kubernetes.io/component=${component}`);
    const ready = pods.find((pod) => pod.status.containerStatuses?.[0].ready);
    return serveLocally('port-forward', `pod/${ready.metadata.name}`, `:${port}`);
  });
  try {
    return await use(forward.port);
  } finally {
    await forward.close();
  }
}

export async function withRegistry<T>(use: (env: { FORESAIL_URL: string; FORESAIL_TOKEN: string }) => Promise<T>) {
  const FORESAIL_TOKEN = await secretValue('foresail-tokens', 'admin');
  return forwarded('registry', 8080, (port) => use({ FORESAIL_URL: `http://127.0.0.1:${port}`, FORESAIL_TOKEN }));
}

export function withCatalog<T>(use: (catalog: RegistryCatalog) => Promise<T>) {
  return withRegistry((env) => use(new RegistryCatalog(new RegistryClient(env.FORESAIL_URL, env.FORESAIL_TOKEN))));
}

/** A container of the install's Azurite: `az://foresail` is the store, and `az://data` is for data files. */
export async function withBlobs<T>(location: string, use: (store: Store) => Promise<T>) {
  const inside = await secretValue('foresail-storage', 'connectionString');
  return forwarded('azurite', 10_000, (port) => {
    const AZURE_STORAGE_CONNECTION_STRING = inside.replace('foresail-azurite:10000', `127.0.0.1:${port}`);
    return use(openStore(location, { AZURE_STORAGE_CONNECTION_STRING }));
  });
}

/** Runs the command with --json and gives its value; a failure throws with all it printed. */
export const foresail = (...args: string[]) => withRegistry((env) => runJson(args, { env }));

/** Runs the command and gives its exit code and text. */
export const foresailText = (...args: string[]) => withRegistry((env) => runCli(args, { env }));
