// Runs a scorer that cannot outlive `foresail up`: however that ends, the pipe on standard input closes.
import cluster from 'node:cluster';
import { rmSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { builtPath } from '../../../../shared/base/paths.ts';

if (cluster.isPrimary) {
  process.stdin.resume().once('close', () => {
    rmSync(process.argv[2], { recursive: true, force: true });
    process.exit(0);
  });
  process.stdin.unref();
}
await import(pathToFileURL(builtPath('services/scorer/main.js')).href);
