import { expect, it } from 'vitest';
import { printable, printableLine } from './printable.ts';

it('escapes what a terminal would obey, and keeps JSON meaning the same', () => {
  const name = 'é\x1b[2J\r\x07\x7f\x9b\u202e';
  expect(printable(`${name}\n\t`)).toBe('é\\u001b[2J\\u000d\\u0007\\u007f\\u009b\\u202e\n\t');
  expect(JSON.parse(printable(JSON.stringify(name)))).toBe(name);
  expect(printableLine('a\nb\tc')).toBe('a\\nb\\tc');
});
