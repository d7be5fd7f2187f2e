import { beforeAll, expect, test } from 'vitest';
import { lineBundle } from '../../../test/support/line-models.ts';
import { temporaryFolder } from '../../../test/support/temporary.ts';
import { StoreCatalog } from '../../catalog/index.ts';
import { openStore } from '../../store/index.ts';
import { checkCandidate } from './compatibility.ts';
import { ModelResolver } from './resolver.ts';

const catalog = new StoreCatalog(openStore(temporaryFolder()));
const resolver = new ModelResolver(catalog);
const trial = { model: 'line@1', canary: { model: 'line@2', percent: 20 }, shadow: { model: 'line@3' } };

beforeAll(async () => {
  for (const slope of [1, 2, 3]) await catalog.publish('line', lineBundle(slope));
});

test('a canary can be turned down or dropped, but not up, while the main model is missing', async () => {
  const { models: resolved } = await resolver.resolve(trial);
  const keep = (spec: object) =>
    resolver.resolveOrKeep({ service: 'tips', holder: 'service tips' }, { model: 'gone', ...spec }, { resolved });
  expect(await keep({})).toEqual({
    models: { model: resolved.model },
    problem: expect.objectContaining({ reason: 'ModelNotFound' }),
  });
  expect((await keep({ canary: { model: 'line@2', percent: 5 } })).models?.canary?.percent).toBe(5);
  expect((await keep({ canary: { model: 'line@2', percent: 90 } })).models?.canary?.percent).toBe(20);
});

test('models are held for as long as any replica may have them', async () => {
  const held = async () => (await catalog.holds.list()).flatMap(({ uses }) => uses.map(({ model }) => model));
  const { models } = await resolver.resolveOrKeep(
    { service: 'tips', holder: 'service tips' },
    { model: 'line@2' },
    { serving: (await resolver.resolve(trial)).models },
  );
  expect(await held()).toEqual(['line@2', 'line@1', 'line@3']);
  await resolver.resolveOrKeep({ service: 'tips', holder: 'service tips' }, { model: 'line@2' }, { serving: models });
  expect(await held()).toEqual(['line@2']);
});

const signature = (inputs: object[], task = 'regression') => ({ name: 'model', inputs, task });
const main = signature([
  { name: 'count', type: 'integer' },
  { name: 'fare', type: 'double' },
  { name: 'v', type: 'vector', size: 3 },
]);

test('a candidate may take fewer inputs, and wider numbers', () => {
  expect(() => checkCandidate('canary', signature([{ name: 'count', type: 'double' }]), main)).not.toThrow();
});

test.each([
  [signature([{ name: 'hour', type: 'integer' }]), 'needs "hour"'],
  [signature([{ name: 'fare', type: 'integer' }]), 'reads "fare" as integer'],
  [signature([{ name: 'v', type: 'vector', size: 4 }]), 'vector of 4'],
  [signature([], 'classification'), 'for classification, not regression'],
])('the candidate %j is refused', (candidate, why) => {
  expect(() => checkCandidate('canary', candidate, main)).toThrow(why);
});

test.each([
  [{ duration: 'ms' }, { duration: 'ns' }, 'reads "x" in ms, which callers send in ns'],
  [{ unit: '€' }, { unit: '$' }, 'in €, which callers send in $'],
  [{ decimal: ',' }, { decimal: '.' }, 'decimal mark ","'],
  [{ dateOrders: { '/': 'dmy' } }, { dateOrder: 'mdy' }, 'as dmy, which callers send as mdy'],
])('a candidate that reads %j is refused beside %j, and not beside plain values', (ours, theirs, why) => {
  const reading = (spelling) => ({
    ...signature([{ name: 'x', type: 'double' }]),
    spellings: new Map([['x', spelling]]),
  });
  expect(() => checkCandidate('canary', reading(ours), reading(theirs))).toThrow(why);
  for (const other of [ours, {}]) expect(() => checkCandidate('canary', reading(other), reading(ours))).not.toThrow();
});

test('a candidate that learnt 40 is refused beside a model that learnt 40%, and one that learnt 0.4 is not', () => {
  const trainedOn = (edge: number, unit?: string) => ({
    ...signature([{ name: 'x', type: 'double' }]),
    spellings: new Map([['x', { unit }]]),
    profile: { inputs: [{ name: 'x', edges: [0, edge] }] },
  });
  expect(() => checkCandidate('canary', trainedOn(40), trainedOn(0.4, '%'))).toThrow('40 where callers send 0.4');
  expect(() => checkCandidate('canary', trainedOn(0.5), trainedOn(0.4, '%'))).not.toThrow();
});

test('a service moves on from a version that was deleted while its hold was released', async () => {
  for (const slope of [1, 2]) await catalog.publish('old', lineBundle(slope));
  const { models: serving } = await resolver.resolve({ model: 'old@1' });
  await catalog.deleteVersion('old', 1);
  const resolution = await resolver.resolveOrKeep(
    { service: 'late', holder: 'service late' },
    { model: 'old@2' },
    { resolved: serving, serving },
  );
  expect(resolution).toEqual(await resolver.lookUp({ model: 'old@2' }));
});
