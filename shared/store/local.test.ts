import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../../test/support/temporary.ts';
import { builtPath } from '../base/paths.ts';
import { readRecord } from './index.ts';
import { LocalStore } from './local.ts';
import { withLock } from './local-lock.ts';

function startScript(module: string, body: string) {
  const code = `import * as lib from '${pathToFileURL(builtPath(module))}'; ${body}`;
  return spawn(process.execPath, ['--input-type=module', '-e', code], { stdio: ['ignore', 'pipe', 'inherit'] });
}

it('loses no update between processes', async () => {
  const folder = temporaryFolder();
  const body = `const store = lib.openStore(${JSON.stringify(folder)});
    for (let n = 0; n < 25; n++) await lib.updateRecord(store, 'count', (now) => ({ record: { count: (now?.count ?? 0) + 1 } }));`;
  await Promise.all([1, 2, 3, 4].map(() => once(startScript('shared/store/index.js', body), 'exit')));
  expect(await readRecord(new LocalStore(folder), 'count')).toEqual({ count: 100 });
  expect(readdirSync(join(folder, '.staging'))).toEqual([]);
});

it('takes over the lock of a writer that was killed', async () => {
  const store = new LocalStore(temporaryFolder());
  const { etag } = await store.put('key', 'before');
  const body = `await lib.withLock(${JSON.stringify(join(store.location, '.staging'))}, 'key', { commit: () => process.kill(process.pid, 'SIGKILL') })`;
  await once(startScript('shared/store/local-lock.js', body), 'exit');
  expect(readdirSync(join(store.location, '.staging'))).toHaveLength(1);
  await store.put('key', 'after', { ifMatch: etag });
  expect(String((await store.get('key'))?.data)).toBe('after');
});

it('stops a stalled writer from overwriting the one that took its lock', async () => {
  const store = new LocalStore(temporaryFolder());
  const { etag } = await store.put('key', 'before');
  let attempts = 0;
  await withLock(join(store.location, '.staging'), 'key', {
    stage: (folder) => writeFile(join(folder, 'data'), 'stale'),
    async commit(folder) {
      if (++attempts > 1) return;
      await store.put('key', 'newer', { ifMatch: etag });
      await rename(join(folder, 'data'), join(store.location, 'key'));
    },
  });
  expect(attempts).toBe(2);
  expect(String((await store.get('key'))?.data)).toBe('newer');
});

it.skipIf(process.platform === 'win32')('lets only the owner read secrets', async () => {
  const store = new LocalStore(temporaryFolder());
  await store.put('secrets/token', 'text');
  expect(statSync(join(store.location, 'secrets/token')).mode & 0o077).toBe(0);
});

it('says so when its location is a file', async () => {
  const file = join(temporaryFolder(), 'file');
  writeFileSync(file, '');
  await expect(new LocalStore(file).put('key', '')).rejects.toThrow(`The store at ${file} cannot be used`);
});

it.skipIf(process.platform === 'win32')('says so when a folder of it links to a disk that is gone', async () => {
  const folder = temporaryFolder();
  symlinkSync(join(folder, 'unmounted'), join(folder, 'parts'));
  await expect(new LocalStore(folder).put('parts/a', 'bytes')).rejects.toThrow('cannot be used');
});
