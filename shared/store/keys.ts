import { invalid, quoteValue } from '../base/errors.ts';

const MAX_KEY_LENGTH = 1024;

function isSafe(key: string): boolean {
  // Windows reads a backslash as a separator, and so does Azure.
  if (key.length > MAX_KEY_LENGTH || /[\\\p{Cc}]/u.test(key)) return false;
  return key.split('/').every((segment) => segment !== '' && segment !== '.' && segment !== '..');
}

function refuse(key: string): never {
  throw invalid(
    'invalid_key',
    `${quoteValue(key)} cannot name a stored object: it must be a relative path of up to ${MAX_KEY_LENGTH} characters, ` +
      'with no empty, "." or ".." step, backslash or control character.',
  );
}

export function checkKey(key: string): string {
  return isSafe(key) ? key : refuse(key);
}

/** A prefix is the start of some key, so it may be empty or end in a slash. */
export function checkPrefix(prefix: string): string {
  return isSafe(`${prefix}x`) ? prefix : refuse(prefix);
}
