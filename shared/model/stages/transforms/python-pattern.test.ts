import { expect, it } from 'vitest';
import { compilePythonPattern } from './python-pattern.ts';

it.each([
  ['\\b\\w{2}\\b', 'né 東京 abc x²', ['né', '東京', 'x²']],
  ['[^\\d\\W]+', 'ab1c ٣é', ['ab', 'c', 'é']],
  ['(?:[^a]b)+', 'cbab', ['cb']],
  ['[]a-]{,2}x', ']-x', [']-x']],
  ['\\S+', 'a\x1fb\ufeffc', ['a', 'b\ufeffc']],
  ["\\#\\w+|\\'s$", "#x it's\n", ['#x', "'s"]],
  ['a{b}', 'a{b}', ['a{b}']],
])('finds what Python finds with %s', (pattern, text, words) => {
  expect(text.match(compilePythonPattern(pattern))).toEqual(words);
});

it.each([
  ['(?i)a', /flag/],
  ['(a)\\1', /uses \\1/],
  ['(a)(b)', /more than one/],
  ['a*', /empty/],
  ['a++', /repeat/],
])('refuses %s', (pattern, reason) => {
  expect(() => compilePythonPattern(pattern)).toThrow(reason);
});
