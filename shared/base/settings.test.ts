import { expect, it } from 'vitest';
import { wholeSetting } from './settings.ts';

const read = (text?: string) => wholeSetting({ PORT: text }, 'PORT', 9090, 65_535);

it('reads a whole number, or the default where the variable is unset or empty', () => {
  expect([' 80 ', '0', '', undefined].map(read)).toEqual([80, 0, 9090, 9090]);
});

it.each(['65536', '-1', '1.5', '1e3', 'tcp://10.0.0.1:80'])('refuses %s by name', (text) => {
  expect(() => read(text)).toThrow(`PORT is "${text}"`);
});
