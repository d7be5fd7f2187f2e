import { type Listener, type ListenOptions, listen } from './listen.ts';

/** A prom-client Registry, or anything that renders as one. */
export interface MetricsSource {
  contentType: string;
  metrics(): Promise<string>;
}

/** Serves /metrics on a port of its own, with no credential, along with any JSON documents given by path. */
export function serveMetrics(
  source: MetricsSource,
  options: ListenOptions,
  documents: Record<string, () => Promise<unknown>> = {},
): Promise<Listener> {
  async function render(path: string): Promise<[status: number, type: string, body: string]> {
    if (path === '/metrics') return [200, source.contentType, await source.metrics()];
    if (Object.hasOwn(documents, path)) return [200, 'application/json', JSON.stringify(await documents[path]())];
    return [404, 'text/plain', 'Not found. Try /metrics.\n'];
  }
  return listen(async (request, response) => {
    const path = (request.url ?? '').split('?')[0];
    const [status, type, body] = await render(path).catch(() => [503, 'text/plain', 'Not available yet.\n'] as const);
    response.writeHead(status, { 'content-type': type }).end(body);
  }, options);
}
