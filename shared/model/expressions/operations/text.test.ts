import { expect, it } from 'vitest';
import { runStages } from '../run.support.ts';
import { call } from '../tree.ts';

it('strips a million accents from one letter without sorting them, which would take many minutes', () => {
  const expression = call('string', 'strip_accents', { type: 'string', column: 's' });
  const rows = [{ s: `é${'\u0301\u0316'.repeat(500_000)}` }];
  expect(runStages([{ type: 'derive', output: 's', expression }], 's', [{ name: 's', type: 'string' }], rows)).toEqual([
    { value: 'e' },
  ]);
});
