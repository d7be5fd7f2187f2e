import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { packagePath } from '../../../shared/base/paths.ts';

export const NAMESPACE = 'foresail-test';
export const CHART = packagePath('charts/foresail');
export const CRD = 'crd/scoringservices.foresail.dev';

export const IMAGES = { prefix: process.env.FORESAIL_IMAGE_PREFIX ?? '', tag: process.env.FORESAIL_IMAGE_TAG ?? 'dev' };
export const imageOf = (name: string) => `${IMAGES.prefix}foresail-${name}:${IMAGES.tag}`;

function run(command: string, args: string[], input = '') {
  return new Promise<string>((resolve, reject) => {
    const child = execFile(command, ['--namespace', NAMESPACE, ...args], { maxBuffer: 2 ** 26 }, (error, stdout) =>
      error ? reject(error) : resolve(stdout),
    );
    // A command that reads nothing may be gone already.
    child.stdin?.on('error', () => {}).end(input);
  });
}

export const kubectl = (...args: string[]) => run('kubectl', args);
export const helm = (args: string[], values?: object) =>
  run('helm', values ? [...args, '--values', '-'] : args, JSON.stringify(values));
export const apply = (object: object) => run('kubectl', ['apply', '--filename', '-'], JSON.stringify(object));
export const get = async (...args: string[]) => JSON.parse(await kubectl('get', ...args, '--output', 'json'));
export const patch = (object: string, change: object) =>
  kubectl('patch', object, '--type', 'merge', '--patch', JSON.stringify(change));

export async function secretValue(name: string, key: string) {
  return Buffer.from((await get('secret', name)).data[key], 'base64').toString();
}

/** The pods that match and are not on their way out. */
export async function podsOf(selector: string) {
  return (await get('pods', '--selector', selector)).items.filter((pod) => !pod.metadata.deletionTimestamp);
}

/** Tries until `check` stops throwing. */
export async function eventually<T>(check: () => T | Promise<T>, seconds = 240) {
  for (const deadline = Date.now() + seconds * 1000; ; await sleep(1000)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

/** Runs a kubectl command that serves on a local port, such as `port-forward` or `proxy`. */
export async function serveLocally(...args: string[]) {
  const child = spawn('kubectl', ['--namespace', NAMESPACE, ...args], { stdio: ['ignore', 'pipe', 'ignore'] });
  const closed = once(child, 'close');
  const port = await new Promise<number>((resolve, reject) => {
    child.stdout.on('data', (text) => {
      const found = /127\.0\.0\.1:(\d+)/.exec(text);
      if (found) resolve(Number(found[1]));
    });
    closed.then(() => reject(new Error(`kubectl ${args.join(' ')} ended`)));
  });
  return { port, close: () => (child.kill() ? closed : undefined) };
}
