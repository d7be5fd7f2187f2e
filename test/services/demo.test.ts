import { expect, test } from 'vitest';
import { hostInRegistry } from '../../services/cli/demo/hosts.ts';
import { readRecord } from '../../shared/store/index.ts';
import { lineBundle } from '../support/line-models.ts';
import { localPlatform } from './support.ts';

const { catalog, store, api, server } = localPlatform();

test("the demo neither takes over nor deletes a service of the user's that has its name", async () => {
  await catalog.publish('line', lineBundle(1));
  const { model } = await catalog.publish('forecast', lineBundle(2));
  await api('POST', '', { name: 'demo', spec: { model: 'line@1' } });
  await server().stop();
  const demo = { pipeline: { name: 'forecast' }, result: { model }, recent: [] };
  const hosting = hostInRegistry(store, demo, {}, new AbortController().signal);
  await expect(hosting).rejects.toThrow('a service "demo" that serves line@1');
  expect(await readRecord(store, 'secrets/services/demo.json')).toMatchObject({ spec: { model: 'line@1' } });
});
