import fc from 'fast-check';
import { expect, it } from 'vitest';
import { tokenize } from '../../../../test/differential/patterns.ts';
import { translatePattern } from './translate.ts';

const tokens = (java: string, gaps: boolean, text: string) => tokenize(translatePattern(java).pattern, gaps, [text])[0];

it.each([
  ['a(?!b)', 'a lookahead'],
  ['(?<=a)b', 'a lookbehind'],
  ['(?>a)', 'an atomic group'],
  ['a++', 'a possessive quantifier'],
  ['(a)\\1', 'a back-reference'],
  ['\\bword', 'a word boundary'],
  ['a$', 'before a final line break'],
  ['(?m)^a', 'the flag (?m)'],
  ['(a*)*', 'a repeated group that can match nothing'],
  ['\\p{InGreek}', '\\p{InGreek}'],
  ['[^a[b]]', 'a class inside a negated class'],
  ['(?i)\\p{gc=Lu}', 'under (?i)'],
  ['[a&&&b]', '&&&'],
  ['(a{900}){900}', 'more repetition'],
  ['[a', 'an unfinished class'],
])('refuses %s by name', (pattern, named) => {
  expect(translatePattern(pattern).unsupported.join()).toContain(named);
});

it("keeps Java's meanings where RE2's and JavaScript's differ", () => {
  expect(tokens('\\s+', true, 'a\vb\u00a0c')).toEqual(['a', 'b\u00a0c']);
  expect(tokens('(?i)k+', false, 'kK\u212a')).toEqual(['kK']);
  expect(tokens('a.', false, 'a\ra\u0085a😀')).toEqual(['a😀']);
});

it('takes \\v at the end of a range for the vertical tab', () => {
  expect(tokens('[\\v-\\r]', true, 'a\nb-c\fd')).toEqual(['a\nb-c', 'd']);
});

it('refuses text that Java would cut inside a character', () => {
  expect(tokens('', true, 'a😀')).toContain('cut a character');
});

it('does not backtrack, and gives up on a text that every search reads to its end', () => {
  expect(tokens('(a+)+b', false, 'a'.repeat(100))).toEqual([]);
  expect(tokens('[ac]*b|a', false, 'a'.repeat(100_000))).toContain('takes too long');
});

it('translates or refuses any pattern at all', () => {
  const piece = fc.constantFrom(...'ab1-^$.|?*+()[]{}\\,&:<>=iUpQEdx😀', '(?', '&&', '\\p{L}');
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 10 }), (pieces) => {
      const { pattern, unsupported } = translatePattern(pieces.join(''));
      if (unsupported.length === 0) expect(tokenize(pattern, true, ['ab 1-'])[0]).toBeInstanceOf(Array);
    }),
    { seed: 5, numRuns: 500 },
  );
});
