import { expect, it } from 'vitest';
import { loopbackServer } from '../../../test/support/loopback-server.ts';
import { connectionTo } from '../../base/proxy.ts';
import { newRunId } from '../index.ts';
import { RegistryCatalog, RegistryClient } from './index.ts';

const json = (status: number, body: unknown) => (_, response) =>
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
const PROXY = 'http://proxy.test:3128';

it.each([
  ['https://registry.test', {}, undefined],
  ['https://registry.test', { HTTPS_PROXY: PROXY, HTTP_PROXY: PROXY }, 'HTTPS_PROXY'],
  ['http://registry.test', { https_proxy: 'proxy.test:3128' }, 'HTTPS_PROXY'],
  ['https://registry.test', { http_proxy: PROXY }, 'HTTP_PROXY'],
  ['https://registry.test', { HTTPS_PROXY: PROXY, NO_PROXY: 'other, Registry.test' }, undefined],
  ['https://registry.test', { HTTPS_PROXY: PROXY, no_proxy: '.test' }, undefined],
  ['https://registry.test', { HTTPS_PROXY: PROXY, NO_PROXY: '*' }, undefined],
  ['https://registry.test', { HTTPS_PROXY: PROXY, NO_PROXY: 'registry.test:443' }, undefined],
  ['https://registry.test', { HTTPS_PROXY: PROXY, NO_PROXY: 'try.test,registry.test:80,' }, 'HTTPS_PROXY'],
  ['http://127.0.0.1:8070', { HTTPS_PROXY: PROXY }, undefined],
])('reaches %s under %j through %s', (url, env, variable) => {
  expect(connectionTo(url, env).proxyVariable).toBe(variable);
});

it('sends requests to the proxy, tunnels https, and names the proxy when it fails', async () => {
  const registry = await loopbackServer(json(200, 'direct'));
  const proxy = await loopbackServer((request, response) =>
    json(200, `${request.url} ${request.headers.authorization}`)(request, response),
  );
  const tunnels = [];
  proxy.server.on('connect', (request, socket) => {
    tunnels.push(request.url);
    socket.end('HTTP/1.1 403 Forbidden\r\n\r\n');
  });
  const ask = (url: string, env = {}) =>
    new RegistryClient(url, 'token', { HTTPS_PROXY: proxy.url, ...env }).request('POST', '/v1/jobs', { body: {} });
  expect(await ask(registry.url)).toBe(`${registry.url}/v1/jobs Bearer token`);
  expect(await ask(registry.url, { NO_PROXY: '127.0.0.1' })).toBe('direct');
  await expect(ask(`https://127.0.0.1:${registry.port}`)).rejects.toThrow('through the proxy in HTTPS_PROXY');
  expect(tunnels).toEqual([`127.0.0.1:${registry.port}`]);
});

it('does not take a wrong address for a run without a report', async () => {
  const { url } = await loopbackServer(json(404, { error: { code: 'route_not_found', message: 'No such route.' } }));
  const report = new RegistryCatalog(new RegistryClient(url, 'token', {})).getReport(newRunId());
  await expect(report).rejects.toMatchObject({ code: 'route_not_found' });
});
