import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { invalid, messageOf } from '../../base/errors.ts';

export interface ListenOptions {
  /** Loopback unless given. */
  host?: string;
  /** 0 takes any free port. */
  port: number;
  /** The time a caller has to send a whole request. Default 30. */
  requestTimeoutSeconds?: number;
  /** An older connection is closed after its next response, so that keep-alive callers find new pods. Default 30. */
  connectionAgeSeconds?: number;
}

export interface Listener {
  url: string;
  port: number;
  /** Keeps answering, but asks every caller to reconnect. */
  retire(): void;
  /** Stops listening and lets requests in progress finish, for at most `graceSeconds`. */
  close(graceSeconds?: number): Promise<void>;
}

const MAX_CONNECTIONS = 10_000;

/** Longer than the 60 s after which common proxies drop an idle connection, so that they always close first. */
const IDLE_MS = 75_000;

/** Where this machine reaches a server that listens on `host`. */
export function localUrl(host: string, port: number): string {
  const reachable = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
  return `http://${reachable.includes(':') ? `[${reachable}]` : reachable}:${port}`;
}

export async function listen(handle: RequestListener, options: ListenOptions): Promise<Listener> {
  const { host = '127.0.0.1', port, requestTimeoutSeconds = 30, connectionAgeSeconds = 30 } = options;
  const aged = new WeakSet<Socket>();
  let retiring = false;
  const requestTimeout = requestTimeoutSeconds * 1000;
  const timeouts = {
    requestTimeout,
    headersTimeout: Math.min(requestTimeout, 10_000),
    connectionsCheckingInterval: 1000,
  };
  const server = createServer({ ...timeouts, keepAliveTimeout: IDLE_MS }, (request, response) => {
    if (retiring || aged.has(request.socket)) response.shouldKeepAlive = false;
    handle(request, response);
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.on('connection', (socket) => {
    // Spread out, so that connections opened together do not all reconnect together.
    const timer = setTimeout(() => aged.add(socket), connectionAgeSeconds * (750 + 250 * Math.random())).unref();
    socket.once('close', () => clearTimeout(timer));
  });

  try {
    await once(server.listen({ host, port, backlog: 4096 }), 'listening');
  } catch (error) {
    const inUse = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    const cause = inUse ? 'the port is in use. Choose another, or 0 for any free one' : messageOf(error);
    throw invalid('cannot_listen', `Cannot listen on ${host}:${port}: ${cause}.`);
  }
  const address = server.address() as AddressInfo;
  return {
    url: localUrl(address.address, address.port),
    port: address.port,
    retire() {
      retiring = true;
    },
    async close(graceSeconds = 20) {
      retiring = true;
      const sweep = setInterval(() => server.closeIdleConnections(), 100);
      const deadline = setTimeout(() => server.closeAllConnections(), graceSeconds * 1000);
      await new Promise((resolve) => server.close(resolve));
      clearInterval(sweep);
      clearTimeout(deadline);
    },
  };
}
