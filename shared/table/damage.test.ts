import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { fileWith, read, readText } from './table.support.ts';
import { inspectText } from './text/text-file.ts';

describe('a gzip file', () => {
  const whole = gzipSync(`x,y\n${Array.from({ length: 60_000 }, (_, at) => `${at},${at * at}\n`).join('')}`);

  it.each([
    ['half way', whole.length >> 1],
    ['in its checksum', whole.length - 6],
  ])('that is cut short %s is refused', async (_, length) => {
    const path = fileWith(whole.subarray(0, length), 'a.csv.gz');
    await expect(read(path)).rejects.toThrow(/a\.csv\.gz cannot be unzipped: unexpected end/);
  });

  it('of several members is read whole', async () => {
    const path = fileWith(Buffer.concat([gzipSync('x\n1\n'), gzipSync('2\n')]), 'a.csv.gz');
    expect((await read(path)).values).toEqual([[1], [2]]);
  });
});

describe('a very long first line', () => {
  it('of JSON is read, and only its start is held', async () => {
    const text = JSON.stringify(Array.from({ length: 5000 }, (_, x) => ({ x, pad: 'p'.repeat(1000) })));
    const path = fileWith(text, 'a.json');
    const file = { path, location: path, name: 'a.json', size: text.length, version: '', gzip: false };
    expect((await inspectText(file, {})).head.length).toBeLessThan(text.length / 2);
    expect((await read(path, {}, { columns: [{ name: 'x' }] })).rows).toEqual({ read: 5000, rejected: 0 });
  });

  it('of CSV is refused', async () => {
    await expect(readText('a,'.repeat(2 << 20))).rejects.toThrow(/first line of .* is longer than 2 MiB/);
  });
});

it('refuses a JSON array that is cut short between two records', async () => {
  await expect(read(fileWith('[\n{"x":1},\n{"x":2},\n', 'a.json'))).rejects.toThrow('cut short');
});

it('reads past a column whose name holds a NUL, or nothing', async () => {
  expect((await readText('x,a\0b\n1,2\n')).values).toEqual([[1, 2]]);
  expect((await read(fileWith('{"x":1,"a\\u0000b":2,"":3}\n', 'a.jsonl'))).values).toEqual([[1, 2, 3]]);
});

it.each(['"', '\n'])('refuses the delimiter %j', async (delimiter) => {
  await expect(readText('x,y\n1,2\n', { delimiter })).rejects.toThrow('data.delimiter cannot hold');
});
