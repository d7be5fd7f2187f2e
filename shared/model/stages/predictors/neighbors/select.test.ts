import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Selection } from './select.ts';

function least(values: number[], count: number) {
  const selection = new Selection(values.length);
  selection.values.set(values);
  selection.selectLeast(count);
  return [...selection.order.subarray(0, count)];
}

it('takes the same of many equal values as NumPy 1.17 did', () => {
  const values = Array.from({ length: 200 }, (_, at) => (at * 7) % 5);
  expect([2, 5, 9].map((count) => least(values, count))).toEqual([
    [0, 5],
    [70, 30, 180, 35, 0],
    [70, 30, 180, 35, 0, 140, 120, 115, 25],
  ]);
});

it('takes the least values, also from the orders that defeat quickselect', () => {
  const ascending = (a: number, b: number) => a - b;
  const pipe = fc
    .integer({ min: 1, max: 500 })
    .map((length) => Array.from({ length }, (_, at) => Math.min(at, length - at)));
  const lists = fc.oneof(pipe, fc.array(fc.nat(9), { minLength: 1, maxLength: 300, size: 'max' }));
  const takesLeast = fc.property(lists, fc.nat(), (values, draw) => {
    const count = 1 + (draw % values.length);
    const positions = [...new Set(least(values, count))];
    expect(positions.map((at) => values[at]).sort(ascending)).toEqual(values.toSorted(ascending).slice(0, count));
  });
  fc.assert(takesLeast, { seed: 1 });
});
