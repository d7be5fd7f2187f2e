import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterAll } from 'vitest';

const started = [];

afterAll(() => {
  for (const server of started.splice(0)) server.close().closeAllConnections();
});

/** An HTTP server on a free loopback port, closed when the test file ends. */
export async function loopbackServer(handler: RequestListener) {
  const server = createServer(handler);
  started.push(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  return { server, port, url: `http://127.0.0.1:${port}` };
}
