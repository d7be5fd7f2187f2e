import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/temporary.ts';
import { Attributes } from './attributes.ts';
import { isPythonFile } from './detect.ts';
import { loadPython } from './load.ts';
import { columnsOf, itemsOf } from './pandas.ts';
import { FIXTURES, fixture, fixturePath, mutated, pickled, raw } from './pickle.support.ts';
import { classOf, isEmbeddedCode, type PyObject } from './values.ts';

const open = async (name: string) => new Attributes(name, await loadPython(name, fixture(name)));
const WITH_VALUES = FIXTURES.filter((name) => !/pandas|code/.test(name));
const GRID = [
  [0, 1, 2],
  [3, 4, 5],
];

describe('files that Python wrote', () => {
  it.each(WITH_VALUES)('reads every value in %s', async (name) => {
    const saved = await open(name);
    expect(saved.get('plain')).toEqual([
      null,
      true,
      0,
      -1,
      255,
      65536,
      -(2 ** 31),
      2 ** 53 - 1,
      2n ** 70n,
      0.1,
      Infinity,
      '',
      'é\n\\u😀',
    ]);
    expect(saved.list('bytes').map((bytes) => [...(bytes as Uint8Array)])).toEqual([[0, 255, 10], [97, 98], []]);
    const inOrder = saved.list('containers').map((container) => [...(container as Iterable<unknown>)].flat());
    expect(inOrder).toEqual([[1], [1, 2, 3, 4], [7], ['b', 1, 'a', 2], [5, 'x', 2, 'y', '3', 'z']]);
    expect((saved.get('slice') as PyObject).args).toEqual([1, null, null]);
    expect(saved.get('scalars')).toEqual([0.5, -3, true, 'hé', 2n ** 63n, 1.5]);
    for (const key of ['grid', 'fortran', 'big_endian']) expect(saved.matrix(key)).toEqual(GRID);
    expect(saved.array('transposed').shape).toEqual([3, 2, 2]);
    expect(saved.numbers('transposed')).toEqual([0, 1, 6, 7, 2, 3, 8, 9, 4, 5, 10, 11]);
    expect(saved.matrix('empty', 0, 3)).toEqual([]);
    expect(saved.strings('text')).toEqual(['a', '😀b', '']);
    expect(saved.array('objects').values()).toEqual(['a', null, 1.5, true]);
    expect(['flag', 'size', 'pair'].map((field) => [...saved.field('records', field)])).toEqual([
      [1, 5],
      [-2, 6],
      [3, 4, 7, 8],
    ]);
    expect([saved.numbers('masked'), saved.array('masked').mask?.values()]).toEqual([
      [1, 2],
      [false, true],
    ]);
    expect(saved.matrices('sparse')).toEqual([GRID, GRID, GRID, GRID]);
    expect(saved.get('ufunc')).toMatchObject({ module: 'numpy', name: 'log1p' });
    expect(saved.string('repeats')).toBe('la'.repeat(2000));
  });

  it.each(['new/pandas.z', 'old/pandas.z'])('reads the lists of names in %s', async (name) => {
    const saved = await open(name);
    expect([columnsOf(saved.get('frame')), ...saved.list('lists').map(itemsOf)]).toEqual(
      new Array(4).fill(['age', 'city']),
    );
    expect(saved.list('range')).toEqual([1, 3, 5]);
  });

  it('passes over embedded code, and says what it was', async () => {
    const saved = await open('new/code.cloudpickle');
    expect(isEmbeddedCode(saved.get('function'))).toBe(true);
    expect(saved.object('instance').type.path).toBe('__main__.Own');
    expect(saved.matrix('after')).toEqual(GRID);
  });

  it.each([
    '(lp1\nS"a\\xe9\\n\'"\np2\naV\xe9\naL3L\naI01\nac__builtin__\nset\np3\n((lp4\nI1\natRp5\nac__builtin__\nxrange\np6\n(I0\nI2\nI1\ntRp7\na.',
    "\x80\x02]q\x01(U\x04a\xe9\n'q\x02X\x02\x00\x00\x00\xc3\xa9\x8a\x01\x03\x88c__builtin__\nset\nq\x03]q\x04K\x01a\x85Rq\x05c__builtin__\nxrange\nq\x06K\x00K\x02K\x01\x87Rq\x07e.",
  ])("reads Python 2's values (%#)", async (text) => {
    const values = (await loadPython('old.pkl', raw(text))) as PyObject[];
    expect([...values.slice(0, 5), itemsOf(values[5])]).toEqual(["aé\n'", 'é', 3, true, new Set([1]), [0, 1]]);
  });

  it('tells each by its content, and nothing else', async () => {
    for (const name of FIXTURES) expect(await isPythonFile(fixturePath(name)), name).toBe(true);
    const other = join(temporaryFolder(), 'model.pkl');
    for (const content of ['city\nParis\n', gzipSync('{"learner": 1}'), 'PK\x03\x04', '']) {
      writeFileSync(other, content);
      expect(await isPythonFile(other)).toBe(false);
    }
  });
});

describe('loadPython', () => {
  it('records a call instead of making it', async () => {
    const mark = join(temporaryFolder(), 'ran');
    const call = (await loadPython('call.pkl', raw(`cos\nmkdir\n(V${mark}\ntR.`))) as PyObject;
    expect([classOf(call).path, call.args, existsSync(mark)]).toEqual(['os.mkdir', [mark], false]);
  });

  it('gives objects that were dumped one after another as a list', async () => {
    expect(await loadPython('two.pkl', Buffer.concat([pickled('a'), pickled([1])]))).toEqual(['a', [1]]);
  });

  it('keeps a list that holds itself', async () => {
    const list = (await loadPython('loop.pkl', raw('\x80\x02]q\x00h\x00a.'))) as unknown[];
    expect(list[0]).toBe(list);
  });

  it.each([
    ['version https://git-lfs.github.com/spec/v1\n', /git lfs pull/],
    ['\xef\xbf\xbd\x04\xef\xbf\xbd', /copied as text/],
    ['\x80\x06N.', /protocol newer than 5/],
    ['\x80\x02K\x01Q.', /stored elsewhere/],
    ['(lp0\r\nI1\r\na.', /line ends were changed/],
    ['ZF0x10', /joblib before 0.10/],
  ])('names what is wrong with %j', async (text, message) => {
    await expect(loadPython('model.pkl', raw(text))).rejects.toThrow(message);
  });

  it.each(WITH_VALUES.filter((name) => name.startsWith('new/')))('refuses %s when it is cut short', async (name) => {
    const bytes = fixture(name);
    for (const length of [bytes.length - 1, bytes.length >> 1, 12]) {
      await expect(loadPython(name, bytes.subarray(0, length))).rejects.toMatchObject({ code: 'damaged_model' });
    }
  });

  it('reads back any nesting of plain values', async () => {
    const huge = fc.bigInt({ min: 2n ** 53n, max: 2n ** 150n });
    const scalar = fc.oneof(
      fc.constant(null),
      fc.boolean(),
      fc.double(),
      fc.string({ unit: 'binary' }),
      huge,
      huge.map((value) => -value),
    );
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 4 },
        scalar,
        fc.uint8Array().map((bytes) => Buffer.from(bytes)),
        fc.array(tie('value'), { maxLength: 4 }),
        fc.array(fc.tuple(fc.string(), tie('value')), { maxLength: 4 }).map((pairs) => new Map(pairs)),
      ),
    }));
    const roundTrip = fc.asyncProperty(value, async (saved) => {
      expect(await loadPython('any.pkl', pickled(saved))).toEqual(saved);
    });
    await fc.assert(roundTrip, { seed: 1 });
  });

  it('reads or refuses any damaged file, and never fails otherwise', async () => {
    const draws = fc.infiniteStream(fc.noBias(fc.nat(2 ** 20 - 1)));
    const survives = fc.asyncProperty(fc.constantFrom(...FIXTURES), draws, async (name, stream) => {
      const bytes = mutated(fixture(name), () => stream.next().value / 2 ** 20);
      const outcome = await loadPython(name, bytes, 2 ** 20).then(
        () => 'read',
        (error) => error.name,
      );
      expect(['read', 'ForesailError']).toContain(outcome);
    });
    await fc.assert(survives, { seed: 1, numRuns: 300 });
  });
});
