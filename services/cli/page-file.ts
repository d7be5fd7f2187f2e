import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { InvalidArgumentError } from 'commander';
import { invalid, messageOf } from '../../shared/base/errors.ts';

/** A parser for `--out`. Insisting on the extension keeps a slip from overwriting a data or pipeline file. */
export function pageName(text: string): string {
  if (/^[a-z]{2,}:\/\//i.test(text)) throw new InvalidArgumentError('Give a local file.');
  if (/\.html?$/i.test(text)) return text;
  throw new InvalidArgumentError('Give a file name that ends in .html.');
}

/** Returns the file's absolute path. */
export async function writePage(name: string, page: string): Promise<string> {
  const path = resolve(name);
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, page);
  } catch (error) {
    throw invalid('unwritable_output', `The page cannot be written to ${path}: ${messageOf(error)}`);
  }
  return path;
}
