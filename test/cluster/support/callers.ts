// Callers inside the cluster, whose requests take the real way: DNS, the Service and kube-proxy.
import { spawn } from 'node:child_process';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { podTemplate } from '../../../shared/runtime/kubernetes/index.ts';
import { type LoadOptions, type LoadResult, steadyLoad } from '../../support/steady-load.ts';
import { apply, imageOf, kubectl, NAMESPACE } from './tools.ts';

const NODE = ['exec', '--stdin', 'caller', '--', 'node', '--input-type=module', '--eval'];

export async function startCaller() {
  const settings = { serviceAccountName: 'default', imagePullPolicy: 'IfNotPresent', imagePullSecrets: [], env: [] };
  const { spec } = podTemplate(
    { ...settings, labels: {}, annotations: {} },
    {
      labels: {},
      container: {
        name: 'caller',
        image: imageOf('scorer'),
        command: ['node', '--eval', 'setInterval(() => {}, 1e6)'],
      },
      spec: { terminationGracePeriodSeconds: 1 },
    },
  );
  await apply({ apiVersion: 'v1', kind: 'Pod', metadata: { name: 'caller' }, spec });
  await kubectl('wait', 'pod/caller', '--for', 'condition=Ready', '--timeout', '5m');
}

export async function scoreInside(url: string, key?: string) {
  const headers = { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) };
  const request = JSON.stringify([`${url}/score`, { method: 'POST', headers, body: '[{"x": 1}]' }]);
  const script = `const answer = await fetch(...${request});
    console.log(JSON.stringify({ status: answer.status, body: await answer.json() }));`;
  return JSON.parse(await kubectl(...NODE, script));
}

/** What callers saw from before `action` until after it. The load ends when its standard input does. */
export async function underLoad(options: LoadOptions, action: () => Promise<unknown>): Promise<LoadResult> {
  const script = `const stopped = new Promise((resolve) => process.stdin.resume().on('end', resolve));
    const result = (${steadyLoad})(${JSON.stringify(options)}, stopped);
    console.error('started');
    console.log(JSON.stringify(await result));`;
  const child = spawn('kubectl', ['--namespace', NAMESPACE, ...NODE, script]);
  const output = text(child.stdout);
  try {
    const said = await new Promise((resolve) => child.stderr.once('data', resolve));
    if (String(said).trim() !== 'started') throw new Error(`The load did not start: ${said}`);
    await sleep(1000);
    await action();
    await sleep(1000);
  } finally {
    child.stdin.end();
  }
  const result = JSON.parse(await output);
  console.info(`answers: ${JSON.stringify(result.answers)}; failures: ${result.failures.length}`);
  return result;
}
