import { expect, test } from 'vitest';
import { lineBundle } from '../../../test/support/line-models.ts';
import { temporaryFolder } from '../../../test/support/temporary.ts';
import { StoreCatalog } from '../../catalog/index.ts';
import { openStore } from '../../store/index.ts';
import { inOrder } from './input-order.ts';
import { ModelResolver } from './resolver.ts';

/** Registers the versions one after another under a service that follows `m`, and says what it then does. */
async function follow(versions: string[]) {
  const resolver = new ModelResolver(new StoreCatalog(openStore(temporaryFolder())));
  let status = {};
  for (const [at, version] of versions.entries()) {
    const rejected = version.endsWith('!') ? 'It lost.' : undefined;
    await resolver.catalog.publish('m', lineBundle(at + 1, { names: [...version.replace('!', '')] }), { rejected });
    // Twice, since a service is looked at again and again.
    for (const _ of [1, 2]) {
      const { models, notes } = await resolver.resolveOrKeep(
        { service: 's', holder: 'service s' },
        { model: 'm' },
        status,
      );
      status = { resolved: models, serving: models, notes };
    }
  }
  const { model, inputOrder } = status.serving;
  const order = inOrder((await resolver.check(model)).inputs, inputOrder).map(({ name }) => name);
  return { resolver, serves: model.name, order: order.join(''), note: status.notes.join() };
}

test.each([
  [['abc', 'bca'], 'abc'],
  [['abc', 'bca', 'cba'], 'abc'],
  [['abc', 'bca', 'abc'], 'abc'],
  [['ab', 'ba', 'cba'], 'cba'],
  [['ab', 'cba', 'abc'], 'cba'],
])('after models with the inputs %j, positional values are %s', async (versions, order) => {
  expect(await follow(versions)).toMatchObject({ order, serves: `m@${versions.length}` });
});

test.each([
  [['a', 'a!'], 'm@1', /^m@2 is passed over.*It lost/],
  [['a', 'a', 'a!', 'a!'], 'm@2', /^m@4 is passed over/],
  [['a', 'a!', 'a'], 'm@3', /^$/],
  [['a!'], 'm@1', /^m@1 is served although it was rejected/],
  [['a!', 'a!'], 'm@1', /^m@2 is passed over/],
])('of the versions %j, where ! marks a rejected one, a bare name serves %s', async (versions, serves, note) => {
  expect(await follow(versions)).toMatchObject({ serves, note: expect.stringMatching(note) });
});

test('a canary that follows a bare name passes over a rejected version too, and a number does not', async () => {
  const { resolver } = await follow(['a', 'a!']);
  const { models } = await resolver.resolve({ model: 'm@2', canary: { model: 'm', percent: 5 } });
  expect([models.model.name, models.canary.name]).toEqual(['m@2', 'm@1']);
});
