import { Agent, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { seededRandom } from '../../shared/base/random.ts';
import { sealBundle } from '../../shared/model/bundle/index.ts';
import { buildTree } from '../../shared/model/trees/build.ts';
import { SERVED_KEY } from '../support/served.ts';
import { tripDraft } from '../support/trip-model.ts';

/** The trip model with a forest slow enough that one Node process can offer several times its capacity. */
export function slowBundle(treeCount: number) {
  const random = seededRandom(1);
  const node = (at) =>
    at < 31
      ? { feature: at % 2, threshold: random() * 4 - 2, missingLeft: false, left: 2 * at + 1, right: 2 * at + 2 }
      : { value: [Math.round(random() * 20 - 10) / 1000] };
  const trees = Array.from({ length: treeCount }, () => buildTree(Array.from({ length: 63 }, (_, at) => node(at))));
  const draft = tripDraft();
  draft.parts.at(-1).stages[1] = {
    type: 'trees',
    input: 'features',
    output: 'margin',
    ensemble: { features: 5, base: [0], leafSize: 1, trees },
  };
  return sealBundle(draft);
}

const agent = new Agent({ keepAlive: true, maxFreeSockets: 4096 });

/** One request, or without a body a GET on a new connection, as a probe is. A failed connection is a status of its own. */
export function timed(url: string, body?: Buffer, key = SERVED_KEY) {
  const started = performance.now();
  return new Promise((resolve) => {
    const options = {
      agent: body ? agent : false,
      method: body ? 'POST' : 'GET',
      headers: { authorization: `Bearer ${key}` },
    };
    request(url, options, (response) => {
      const { statusCode: status, headers } = response;
      response
        .resume()
        .on('end', () => resolve({ status, retryAfter: headers['retry-after'], ms: performance.now() - started }));
    })
      .on('error', (error) => resolve({ status: error.code }))
      .end(body);
  });
}

/** Each caller sends its next request when the last is answered. Gives the count of each status. */
export async function closedLoop(seconds: number, callers: number, send: (count: number) => Promise<{ status }>) {
  const deadline = performance.now() + seconds * 1000;
  const statuses = {};
  let count = 0;
  async function call() {
    while (performance.now() < deadline) {
      const { status } = await send(count++);
      statuses[status] = (statuses[status] ?? 0) + 1;
    }
  }
  await Promise.all(Array.from({ length: callers }, call));
  return statuses;
}

/** Sends at a fixed rate, whatever comes back. */
export async function openLoop(seconds: number, perSecond: number, send: () => Promise<unknown>) {
  const started = performance.now();
  const answers = [];
  for (let elapsed = 0; elapsed < seconds; elapsed = (performance.now() - started) / 1000) {
    while (answers.length < elapsed * perSecond) answers.push(send());
    await sleep(2);
  }
  return Promise.all(answers);
}
