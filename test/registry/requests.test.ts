import fc from 'fast-check';
import { afterAll, expect, it } from 'vitest';
import { startLocalRegistry } from '../../services/registry/index.ts';
import { StoreCatalog } from '../../shared/catalog/index.ts';
import { createLogger } from '../../shared/runtime/http/index.ts';
import { openStore } from '../../shared/store/index.ts';
import { temporaryFolder } from '../support/temporary.ts';
import { tinyBundle } from './bundles.support.ts';

const TOKEN = 'admin-token';
const bundle = tinyBundle();
// No job starts, so that only the reading of requests is tried.
const env = { FORESAIL_STORE: temporaryFolder(), FORESAIL_ADMIN_TOKENS: TOKEN, FORESAIL_MAX_JOBS: '0' };
await new StoreCatalog(openStore(undefined, env)).publish('tips', bundle);
const registry = await startLocalRegistry({ env, port: 0, log: createLogger('test', 'silent') });
afterAll(() => registry.close());

const words = fc.constantFrom(
  ...['tips', 'tips@1', 'absent', bundle.id, '20260131-023000-0123456789', '2026-01-31T02:30:00Z', '* * * * *'],
  ...['', 'constructor', '__proto__', 'a/../b', 'a\0b', '日本', 'x'.repeat(300), '1', '-1', '1e9'],
);

/** Values that mostly have the schema's shape, so that they get past it and reach the handler. */
function near(schema): fc.Arbitrary<unknown> {
  const choices = schema.oneOf ?? schema.anyOf;
  if (schema.properties) {
    const members = Object.entries(schema.properties).map(([name, member]) => [name, near(member)]);
    const required = Object.fromEntries(members.filter(([name]) => schema.required?.includes(name)));
    const optional = members.map(([name, values]) => values.map((value) => ({ [name]: value })));
    return fc
      .tuple(fc.record(required), fc.array(fc.oneof(fc.constant({}), ...optional), { maxLength: 2 }))
      .map((parts) => Object.assign({}, ...parts.flat()));
  }
  if (choices) return fc.oneof(...choices.map(near));
  if (schema.enum || 'const' in schema) return fc.constantFrom(...(schema.enum ?? [schema.const]));
  if (schema.items) return fc.array(near(schema.items), { minLength: schema.minItems ?? 0, maxLength: 2 });
  if (schema.type === 'integer' || schema.type === 'number') return fc.constantFrom(0, 1, 2, 1.5, 2 ** 53);
  if (schema.type !== 'string') return fc.jsonValue({ maxDepth: 2 });
  const fitting = words.filter((word) => word === 'absent' || new RegExp(schema.pattern ?? '').test(word));
  return fc.oneof({ arbitrary: fitting, weight: 9 }, { arbitrary: words, weight: 1 });
}

// Creating a service is left out, since each would start scorers.
const routes = registry.routes.filter(
  ({ path, params, query, body }) => (params || query || body) && path !== '/v1/services',
);

it.each(routes)('$method $path answers or refuses any request, and never faults', async (route) => {
  const requests = fc.record({
    params: near({ properties: route.params ?? {}, required: Object.keys(route.params ?? {}) }),
    query: near({ properties: route.query ?? {} }),
    body: typeof route.body === 'object' ? near(route.body) : fc.jsonValue({ maxDepth: 2 }),
  });
  const property = fc.asyncProperty(requests, async ({ params, query, body }) => {
    const path = route.path.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(String(params[name])));
    const reply = await fetch(`${registry.url}${path}?${new URLSearchParams(query)}`, {
      method: route.method.toUpperCase(),
      headers: { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' },
      body: route.body && JSON.stringify(body),
    });
    expect(reply.status, await reply.text()).toBeLessThan(500);
  });
  await fc.assert(property, { seed: 9, numRuns: route.body ? 40 : 8, endOnFailure: true });
});
