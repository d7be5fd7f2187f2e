import { describe, expect, it } from 'vitest';
import { tokenize } from '../../../test/differential/patterns.ts';
import { seededRandom } from '../../base/random.ts';
import { runStages } from '../expressions/run.support.ts';
import { TOO_SLOW } from './regex.ts';

const random = seededRandom(1);
const LONG = Array.from({ length: 900_000 }, () => (random() < 0.5 ? 'a' : 'b')).join('');
/** Keeps hundreds of partial matches alive at every character of LONG, and never matches it. */
const WIDE = '[ab]*a[ab]{900}[cd]';
const MATCHING = `${'a'.repeat(901)}c`;

function compute(op: string, option: string, texts: string[]) {
  const replaces = op.includes('replace');
  const args = [{ type: 'string', column: 's' }, ...(replaces ? [{ type: 'string', value: '' }] : [])];
  const expression = { type: replaces ? 'string' : 'boolean', op, option, args };
  const rows = texts.map((s) => ({ s }));
  return runStages([{ type: 'derive', output: 'out', expression }], 'out', [{ name: 's', type: 'string' }], rows);
}

describe('a runaway pattern fails its row, and the next row is answered', () => {
  const late = { invalid: expect.stringContaining(TOO_SLOW) };

  it('within one search of a tokenizer', () => {
    expect(tokenize(WIDE, false, [LONG, MATCHING])).toEqual([TOO_SLOW, [MATCHING]]);
  });

  it('within one search of an expression', () => {
    expect(compute('regexp_find', WIDE, [LONG, MATCHING])).toEqual([late, { value: 1 }]);
  });

  it('over the many searches of a replacement', () => {
    expect(compute('regexp_replace_all', '[ac]*b|a', ['a'.repeat(200_000), 'xaby'])).toEqual([late, { value: 'xy' }]);
  });
});
