import { describe, expect, it } from 'vitest';
import { parseFormula } from './formula.ts';

const terms = (text) => parseFormula(text, ['a', 'b', 'c']).terms.map((term) => term.join(':'));

describe('formulas', () => {
  it.each([
    ['y ~ a + b + a', ['a', 'b']],
    ['y~.', ['a', 'b', 'c']],
    ['y ~ . - B', ['a', 'c']],
    ['y ~ . - b + b', ['a', 'c', 'b']],
    ['y ~ a:b + b:a + a:a', ['a:b', 'a']],
    ['y ~ a:.', ['a', 'a:b', 'a:c']],
    ['y ~ a * b - b:a + c', ['a', 'b', 'c']],
    ['y ~ (a + b):c', ['a:c', 'b:c']],
    ['y ~ (a + b + c)^2', ['a', 'b', 'c', 'a:b', 'a:c', 'b:c']],
    ['y ~ `fare (USD)` + größe + Sepal.Width + `1`', ['fare (USD)', 'größe', 'Sepal.Width', '1']],
  ])('expands %s', (text, expected) => {
    expect(terms(text)).toEqual(expected);
  });

  it.each([
    ['y ~ a', true],
    ['y ~ a - 1', false],
    ['y ~ 0 + a', false],
    ['y ~ -1 + a', false],
    ['y ~ a + 0 + 1', true],
  ])('reads the intercept of %s', (text, intercept) => {
    expect(parseFormula(text)).toMatchObject({ intercept, terms: [['a']] });
  });

  it('refuses a power that expands without end, and takes one of few columns', () => {
    const columns = Array.from({ length: 400 }, (_, at) => `c${at}`);
    expect(() => parseFormula('y ~ .^9', columns)).toThrow('too many interactions');
    expect(terms('y ~ .^9')).toEqual(['a', 'b', 'c', 'a:b', 'a:c', 'b:c', 'a:b:c']);
  });

  it('refuses brackets nested without end', () => {
    expect(() => parseFormula(`y ~ ${'('.repeat(9000)}a`)).toThrow('nests over 100');
  });

  it('takes a quoted name or an expression as the label', () => {
    expect(parseFormula('`was tipped` ~ a').label).toBe('was tipped');
    expect(parseFormula('tip > 0 ~ a').label).toBe('tip > 0');
  });

  it.each([
    ['a + b', /must have the form/],
    ['y ~ a +', /ends where a column should be/],
    ['y ~ log(a)', /has "\(".*under `derive`/],
    ['y ~ (a + b', /ends where "\)" should be/],
  ])('explains what is wrong with %s', (text, message) => {
    expect(() => parseFormula(text)).toThrow(message);
  });
});
