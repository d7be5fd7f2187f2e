import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { builtPath } from '../../../shared/base/paths.ts';
import { temporaryFolder } from '../../../test/support/temporary.ts';
import { loadPython } from './load.ts';
import { FIXTURES, fixture, raw, uint32 } from './pickle.support.ts';

it.each([
  ['nesting', raw('\x80\x02', '('.repeat(1001)), /1000 levels of nesting/],
  ['a memo index', raw('\x80\x02Nr\xff\xff\xff\xff.'), /memo entries/],
  ['a length that the file cannot hold', raw('\x80\x04\x8e', '\xff'.repeat(8)), /ends too soon/],
  ['a long integer', raw('\x80\x02\x8b', uint32(2000), '\x01'.repeat(2000), '.'), /integer is too long/],
])('refuses too much of %s', async (_, bytes, message) => {
  await expect(loadPython('model.pkl', bytes)).rejects.toThrow(message);
});

it.each(FIXTURES.filter((name) => /^new\/.*(z\w*\.joblib|skops)$/.test(name)))(
  'stops unpacking %s at the limit',
  async (name) => {
    await expect(loadPython(name, fixture(name), 5000)).rejects.toThrow(/more than 5000 bytes.*--max-size/);
  },
);

const LIST = `]q\x00(${'N'.repeat(100_000)}e`;
const TEXT = `X${uint32(100_000)}${'a'.repeat(100_000)}`;

/** Small files that would each take gigabytes. */
const BOMBS = {
  'empty dicts': raw('\x80\x02', '}'.repeat(9_000_000)),
  'nested tuples': raw('\x80\x02N', '\x85'.repeat(9_000_000)),
  'memo entries': raw('\x80\x04N', '\x94'.repeat(9_000_000)),
  'copies of a list': raw('\x80\x02c__builtin__\nlist\nq\x01', LIST, '\x85q\x02', 'h\x01h\x02R'.repeat(100_000)),
  'copies of a text': raw(
    '\x80\x02c_codecs\nencode\nq\x01',
    TEXT,
    'U\x06latin1\x86q\x02',
    'h\x01h\x02R'.repeat(100_000),
  ),
  'compressed zeros': Buffer.concat(new Array(4000).fill(gzipSync(Buffer.alloc(2 ** 20)))),
};

const LOAD_EACH = `
  const { readFileSync } = await import('node:fs');
  const { loadPython } = await import(process.argv[1]);
  const codes = [];
  for (const path of process.argv.slice(2)) codes.push(await loadPython('bomb', readFileSync(path)).catch(({ code }) => code));
  console.log(JSON.stringify({ codes, ...process.resourceUsage() }));
`;

it('refuses bombs quickly in a small heap', async () => {
  const folder = temporaryFolder();
  const paths = Object.entries(BOMBS).map(([name, bytes]) => {
    writeFileSync(join(folder, name), bytes);
    return join(folder, name);
  });
  const flags = ['--max-old-space-size=128', '--input-type=module', '--eval', LOAD_EACH];
  const { stdout } = await promisify(execFile)(process.execPath, [
    ...flags,
    builtPath('services/importer/pickle/load.js'),
    ...paths,
  ]);
  const { codes, maxRSS, userCPUTime } = JSON.parse(stdout);
  expect(codes).toEqual(paths.map(() => 'model_too_large'));
  expect(maxRSS).toBeLessThan(500 * 1024);
  expect(userCPUTime).toBeLessThan(8e6);
});
