import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import { RegistryClient } from '../../shared/catalog/client/index.ts';
import { StoreCatalog } from '../../shared/catalog/index.ts';
import { isFinished, type Job } from '../../shared/catalog/jobs/types.ts';
import { openStore } from '../../shared/store/index.ts';
import { runCli, runJson, startServer } from '../support/cli.ts';

export const TOKEN = 'the-admin-token-of-the-job-tests';

export const soon = <T>(check: () => T | Promise<T>) => vi.waitFor(check, { timeout: 150_000, interval: 100 });

export type Platform = Awaited<ReturnType<typeof startPlatform>>;

/** A real `foresail up` on the store that `storeEnv` names. */
export async function startPlatform(storeEnv: Record<string, string>) {
  const server = await startServer(['up', '--port', '0'], { env: { ...storeEnv, FORESAIL_ADMIN_TOKENS: TOKEN } });
  const env = { FORESAIL_URL: server.info.url, FORESAIL_TOKEN: TOKEN };
  const client = new RegistryClient(server.info.url, TOKEN);
  const get = (id: string) => client.request<Job>('GET', `/v1/jobs/${id}`);
  const submit = (body: object, idempotencyKey?: string) =>
    client.request<Job>('POST', '/v1/jobs', { body, idempotencyKey });
  const ended = (id: string) =>
    soon(async () => {
      const job = await get(id);
      expect(job).toSatisfy(isFinished);
      return job;
    });
  return {
    ...server,
    env,
    client,
    catalog: new StoreCatalog(openStore(undefined, storeEnv)),
    get,
    submit,
    ended,
    run: async (body: object) => ended((await submit(body)).id),
    log: async (id: string) => (await client.bytes(`/v1/jobs/${id}/logs`)).toString(),
    jobsOf: async (trigger: string) =>
      (await client.request<{ items: Job[] }>('GET', '/v1/jobs', { query: { trigger } })).items,
    foresail: (...args: string[]) => runJson(args, { env }),
    foresailText: (...args: string[]) => runCli(args, { env }),
  };
}

/** Writes rows in which y is 2x + 1 and a little noise, and gives a pipeline that fits them. */
export function linePipeline(folder: string, name: string) {
  const rows = Array.from({ length: 300 }, (_, x) => `${x},${2 * x + 1 + (x % 7) / 10}\n`);
  const path = join(folder, 'line.csv');
  writeFileSync(path, `x,y\n${rows.join('')}`);
  return { name, data: { path }, label: 'y', features: { numeric: ['x'] }, model: { type: 'linear-regression' } };
}

/** The same, but it computes for far longer than any test waits. */
export function endlessPipeline(folder: string) {
  const prepare = 'SELECT * FROM data WHERE x < (SELECT sum(hash(i) % 3) FROM range(1000000000000) AS numbers(i))';
  return { kind: 'train', threads: 1, pipeline: { ...linePipeline(folder, 'endless'), prepare } };
}
