import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

function findPackageRoot(): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, 'package.json'))) {
    if (dirname(folder) === folder) throw new Error('Foresail is installed without its package.json');
    folder = dirname(folder);
  }
  return folder;
}

const root = findPackageRoot();

/** A file that ships in the package, such as `examples/taxi-tip/pipeline.yaml`. */
export function packagePath(path: string): string {
  return join(root, path);
}

/** A built worker, entry point or asset, such as `shared/model/trees/kernel.wasm`: the same from source, dist and an image. */
export function builtPath(path: string): string {
  return join(root, 'dist', path);
}

export function packageVersion(): string {
  return (JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string }).version;
}
