import { describe, expect, it } from 'vitest';
import { assembler, imported, indexer, linear, savePipeline } from '../../importer.support.ts';

const select = (items: string, from = '__THIS__') => ({
  class: 'feature.SQLTransformer',
  params: { statement: `SELECT ${items} FROM ${from}` },
});
const imputer = (inputCol: string, outputCol: string, surrogate: number) => ({
  class: 'feature.ImputerModel',
  params: { inputCols: [inputCol], outputCols: [outputCol] },
  data: `${surrogate}::DOUBLE AS ${inputCol}`,
});
const stated = (name: string, type: string) => ({ inputs: [{ name, type }] });

/** A pipeline that predicts the column `y`. */
const predictingY = (stages, version = '3.5.0') => savePipeline([...stages, assembler(['y']), linear([1])], version);

describe('a number of unknown type', () => {
  it('is noted where it meets a decimal, until its type is stated', async () => {
    const path = await predictingY([select('*, seconds / 60.0 + other / 2 AS y')]);
    const row = { seconds: 100, other: 0 };
    const guessed = await imported(path);
    expect(guessed.notes).toEqual([expect.stringContaining('--input seconds=integer')]);
    expect(guessed.predict(row)).toEqual([100 / 60]);
    const whole = await imported(path, stated('seconds', 'integer'));
    expect([whole.notes, whole.predict(row)]).toEqual([[], [1.666667]]);
    expect((await imported(path, stated('seconds', 'double'))).notes).toEqual([]);
  });

  it.each([
    ['an imputer', imputer('hour', 'h', 12)],
    ['earlier SQL', select('*, hour + 0 AS h')],
  ])('is not made into text after passing through %s', async (_, earlier) => {
    const path = await predictingY([
      earlier,
      select("*, concat('h', h) AS s"),
      indexer('s', 'y', ['h1', 'h2'], 'keep'),
    ]);
    await expect(imported(path)).rejects.toThrow('"hour", which may be an integer or a double');
    expect((await imported(path, stated('hour', 'integer'))).predict({ hour: 2 })).toEqual([1]);
  });

  it('is made into text once labels have shown it to be a double', async () => {
    const stages = [indexer('x', 'i', ['2.0', '2.5']), select("*, i + length(concat('x', x)) AS y")];
    expect((await imported(await predictingY(stages))).predict({ x: 2 })).toEqual([4]);
  });

  it('is noted when SQL hands it to an imputer', async () => {
    const { notes } = await imported(await predictingY([select('*, n + 1 AS m'), imputer('m', 'y', 2.5)]));
    expect(notes).toEqual([expect.stringContaining('--input n=integer')]);
  });
});

describe('a name that an earlier item of the SELECT also has', () => {
  const shadowing = select('a * 2 AS b, b + 1 AS y');

  it('is an input before Spark 3.4', async () => {
    expect((await imported(await predictingY([shadowing], '3.3.4'))).predict({ a: 1, b: 10 })).toEqual([11]);
  });

  it('is that item since, with a note, unless it is stated to be an input', async () => {
    const path = await predictingY([shadowing]);
    const { predict, notes } = await imported(path);
    expect([predict({ a: 1 }), notes]).toEqual([[3], [expect.stringContaining('--input b=TYPE')]]);
    expect((await imported(path, stated('b', 'double'))).predict({ a: 1, b: 10 })).toEqual([11]);
  });

  it('is the column that an earlier stage wrote', async () => {
    const { predict } = await imported(await predictingY([imputer('raw', 'b', 10), shadowing]));
    expect(predict({ a: 1, raw: null })).toEqual([11]);
  });
});

it('notes that Spark 2 added months differently', async () => {
  const notesUnder = async (version: string) =>
    (await imported(await predictingY([select('day(add_months(d, 1)) AS y')], version))).notes;
  expect([await notesUnder('2.4.8'), await notesUnder('3.0.0')]).toEqual([[expect.stringContaining('last day')], []]);
});

it('refuses column names given after the table', async () => {
  await expect(imported(await predictingY([select('a AS y', '__THIS__ AS t(b, a)')]))).rejects.toThrow(
    'column names after the table',
  );
});

it.each([
  ['nesting', `${'nullif('.repeat(40)}a${', 1)'.repeat(40)} AS y`],
  ['aliases', `${Array.from({ length: 40 }, (_, n) => `a${n} + a${n} AS a${n + 1}`)}, a40 AS y`],
])('refuses SQL that doubles at each step of its %s', async (_, items) => {
  await expect(imported(await predictingY([select(items)]))).rejects.toThrow('too large');
});
