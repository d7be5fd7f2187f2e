import { type CliOptions, startServer } from './cli.ts';
import { post, SERVED_KEY } from './served.ts';

/** Serves a model with `foresail serve`, posts the records with and without the key, and stops it. */
export async function scoreOverHttp(ref: string, records: object[], options: CliOptions) {
  const server = await startServer(['serve', ref, '--port', '0'], {
    ...options,
    env: { ...options.env, FORESAIL_KEYS: SERVED_KEY },
  });
  try {
    const statusWithoutKey = (await post(server.info.url, records, null)).status;
    const response = await post(server.info.url, records);
    return { statusWithoutKey, status: response.status, ...(await response.json()) };
  } finally {
    await server.stop('SIGKILL');
  }
}
