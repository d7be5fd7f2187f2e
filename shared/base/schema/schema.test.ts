import { expect, it } from 'vitest';
import { objectSchema, validator } from './index.ts';

const model = {
  type: 'object',
  discriminator: { propertyName: 'type' },
  oneOf: [
    objectSchema({ type: { const: 'linear' } }, { regParam: { type: 'number', minimum: 0 } }),
    objectSchema({ type: { enum: ['forest', 'boosted'] } }, { maxDepth: { type: 'integer' } }),
  ],
};
const check = validator(
  objectSchema(
    { name: { type: 'string', pattern: '^[a-z]+$', 'x-expected': 'lower-case letters' } },
    {
      model,
      columns: { type: 'array', items: { type: 'string' }, uniqueItems: true, minItems: 1 },
      split: { anyOf: [{ type: 'number' }, objectSchema({ time: { type: 'string' } })] },
      seed: { type: 'integer', default: 7 },
    },
  ),
  { subject: 'The file' },
);

it('returns a valid value with its defaults', () => {
  expect(check({ name: 'a' })).toEqual({ name: 'a', seed: 7 });
});

it.each([
  [{ name: undefined }, '"name" is required.'],
  [{ name: undefined, nmae: 'a' }, 'Unknown key "nmae". Did you mean "name"?'],
  [{ name: 'A' }, '"name" must be lower-case letters, not "A".'],
  [{ unrelated: 1 }, 'Unknown key "unrelated". The keys are name, model, columns, split, seed.'],
  [{ model: {} }, '"model.type" is required.'],
  [
    { model: { type: 'forrest' } },
    '"model.type" must be one of linear, forest, boosted, not "forrest". Did you mean "forest"?',
  ],
  [{ model: { type: 'forest', maxdepth: 1 } }, 'Unknown key "model.maxdepth". Did you mean "maxDepth"?'],
  [{ model: { type: 'linear', regParam: -1 } }, '"model.regParam" must be at least 0, not -1.'],
  [{ columns: ['a', 2] }, '"columns[1]" must be text, not 2.'],
  [{ columns: ['a', 'a'] }, '"columns" lists "a" twice.'],
  [{ columns: [] }, '"columns" must not be empty.'],
  [{ split: 'half' }, '"split" must be a number or an object, not "half".'],
  [{ split: { time: 1 } }, '"split.time" must be text, not 1.'],
  [{ seed: '7' }, '"seed" must be a whole number, not "7".'],
])('explains %j', (fields, message) => {
  expect(() => check({ name: 'a', ...fields })).toThrow(
    expect.objectContaining({ kind: 'invalid', message: `The file is not valid: ${message}`, details: [{ message }] }),
  );
});

it('keeps the error small however much is wrong', () => {
  const columns = Array.from({ length: 10_000 }, (_, at) => at);
  expect(() => check({ name: 'a', columns })).toThrow(
    expect.objectContaining({
      message: expect.stringMatching(/^.{50,250}more problems\.$/),
      details: expect.objectContaining({ length: 50 }),
    }),
  );
});
