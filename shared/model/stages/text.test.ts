import { expect, it } from 'vitest';
import { termIndex } from './hashing.ts';
import { tokenize } from './tokenizer.ts';

it.each([
  [' A  b ', ['', 'a', '', 'b']],
  ['', ['']],
  [' ', []],
  ['a\u00a0b\tc', ['a\u00a0b', 'c']],
])('tokenizes %j as Java does', (text, tokens) => {
  expect(tokenize(text)).toEqual(tokens);
});

it.each([
  ['a', 227_410, 107_107],
  ['spark', 234_657, 173_558],
  ['é', 196_854, 33_439],
  ['', 249_180, 249_180],
])('hashes %j as Spark 2 and Spark 3 do', (term, legacy, standard) => {
  expect(termIndex(term, { size: 262_144, hash: 'murmur3-legacy' })).toBe(legacy);
  expect(termIndex(term, { size: 262_144, hash: 'murmur3' })).toBe(standard);
});
