import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { pathToFileURL } from 'node:url';
import { builtPath } from '../../shared/base/paths.ts';

const built = (path: string) => JSON.stringify(pathToFileURL(builtPath(path)));

const PRELUDE = `
  import { readBundleFolder } from ${built('shared/catalog/bundle-folder.js')};
  import { startRun, StoreCatalog } from ${built('shared/catalog/index.js')};
  import { openStore } from ${built('shared/store/index.js')};
  const store = openStore();
  const catalog = new StoreCatalog(store);`;

/** Runs `body` in a process of its own, with `store` and `catalog` open as `env` says. */
export function startCatalogScript(body: string, env: Record<string, string>) {
  const child = spawn(process.execPath, ['--input-type=module', '-e', PRELUDE + body], {
    env,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  let stdout = '';
  child.stdout.on('data', (text) => {
    stdout += text;
  });
  return {
    child,
    printed: once(child.stdout, 'data'),
    ended: once(child, 'close').then(([code, signal]) => ({ code, signal, stdout })),
  };
}
