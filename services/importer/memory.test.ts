import { expect, it } from 'vitest';
import { runCli } from '../../test/support/cli.ts';
import { temporaryFolder } from '../../test/support/temporary.ts';
import { fileOf, linear, saveStage } from './importer.support.ts';

function ubjsonList(count: number) {
  const head = Buffer.from('{U\x07learner[$U#l\0\0\0\0', 'latin1');
  head.writeInt32BE(count, head.length - 4);
  return Buffer.concat([head, Buffer.alloc(count), Buffer.from('}')]);
}

it.each([
  ['a few kilobytes of Parquet', () => saveStage({ ...linear([]), data: '0 AS intercept FROM range(5000000)' })],
  ['a UBJSON list of bytes', () => fileOf('model.ubj', ubjsonList(30_000_000))],
  ['a JSON file', () => fileOf('model.json', `{"learner":[${'0,'.repeat(35_000_000)}0]}`)],
])('refuses %s that would fill a small heap', async (_, save) => {
  const env = { FORESAIL_STORE: temporaryFolder(), NODE_OPTIONS: '--max-old-space-size=128' };
  const { code, stderr } = await runCli(['import', await save(), '--name', 'large'], { env });
  expect(stderr).toMatch(/would take over \d+ MiB/);
  expect(code).toBe(1);
});
