import { describe, expect, it } from 'vitest';
import type { ReadSettings, WantedColumn } from '../index.ts';
import { readText } from '../table.support.ts';

/** Reads one column of cells. */
async function column(
  cells: string[],
  settings: ReadSettings = {},
  wanted: Partial<WantedColumn> = {},
  delimiter = '|',
) {
  const content = ['key|v', ...cells.map((cell) => `k|${cell}`)].join('\n').replaceAll('|', delimiter);
  const { types, values, rejected } = await readText(
    content,
    { maxRejected: 1, ...settings },
    { columns: [{ name: 'v', ...wanted }] },
  );
  return { type: types.v, values: values.flat(), rejected };
}

const WHOLE = Array.from({ length: 21_000 }, (_, at) => String(at));

describe('numbers', () => {
  it('keeps a fraction that comes late, and lets no late bad value retype the column', async () => {
    const late = await column([...WHOLE, '1.5', 'oops']);
    expect([late.type, late.values.at(-1), late.rejected.length]).toEqual(['double', 1.5, 1]);
    const huge = await column([...WHOLE, '99999999999999999999']);
    expect(huge).toMatchObject({ type: 'integer', rejected: [{ line: 21_002, column: 'v' }] });
  });

  it('judges a column that starts empty by the values it does have', async () => {
    expect((await column([...WHOLE.map(() => ''), '2.5'])).type).toBe('double');
  });

  it('never rounds to a declared integer', async () => {
    const { values, rejected } = await column(['1.5', '2.0', '1e3', '9007199254740993', 'inf'], {
      columns: { v: 'integer' },
    });
    expect(values).toEqual([2, 1000]);
    expect(rejected.map(({ line }) => line)).toEqual([2, 5, 6]);
  });

  it('keeps identifiers as text, unless they are asked for as quantities', async () => {
    expect((await column(['12', '007', 'NA'])).values).toEqual(['12', '007', null]);
    expect((await column(['9007199254740993', '1'])).values).toEqual(['9007199254740993', '1']);
    expect((await column(['192.168.100.101', '172.217.100.200'])).type).toBe('string');
    expect((await column(['12', '08'], {}, { numeric: true })).values).toEqual([12, 8]);
  });

  it('asks what a lone mark before three digits means', async () => {
    await expect(column(['5', '1,234'])).rejects.toThrow(/"1,234" \(.*line 3\).*data\.decimal/);
    await expect(column(['5', '1.234'], {}, {}, ';')).rejects.toThrow('data.decimal');
    await expect(column(['1.250', '2.500', '1,5'])).rejects.toThrow('data.decimal');
    expect((await column(['5', '1.234'], { decimal: ',' }, {}, ';')).values).toEqual([5, 1234]);
    expect((await column(['0.5', '1,234', '−2'])).values).toEqual([0.5, 1234, -2]);
  });

  it('reads amounts only where they are asked for, and a lone percentage not even there', async () => {
    const { types, notes } = await readText('v\n$5\n$7\n');
    expect([types.v, notes]).toEqual(['string', [expect.stringContaining('looks like numbers with a unit')]]);
    expect((await column(['$5', '7', '€9', 'USD 3'], {}, { amounts: true })).values).toEqual([5, 7, 3]);
    expect((await column([...WHOLE.slice(0, 20), '5%'], {}, { amounts: true })).rejected).toHaveLength(1);
  });

  it('rejects 1_000 where declared columns are read in one pass', async () => {
    const settings = { columns: { v: 'double' }, maxRejected: 1 };
    const { values, rejected } = await readText('v,w\n1,a\n1_000,b\n', settings, { prepare: 'SELECT v FROM data' });
    expect([values, rejected.map(({ line }) => line)]).toEqual([[[1]], [3]]);
  });

  it('takes a list of missing values in place of the usual ones', async () => {
    expect(await column(['1', '-999', '2', 'NA'], { missing: ['-999'] })).toMatchObject({
      values: [1, null, 2],
      rejected: [{ line: 5 }],
    });
  });
});

describe('dates', () => {
  it('reads times in their usual spellings, as UTC', async () => {
    const cells = [
      '2024-01-31 15:04:00',
      '2024-01-31T17:34+02:30',
      '2024-01-31 10:04:00-05',
      '31.01.2024 15:04',
      '1/31/24 3:04 PM',
      'Jan 31, 2024 15:04:00 UTC',
      '2024/1/31 15:04:00.000000000',
    ];
    expect(await column(cells)).toEqual({
      type: 'timestamp',
      values: cells.map(() => '2024-01-31T15:04:00'),
      rejected: [],
    });
  });

  it('asks which comes first when nothing says', async () => {
    await expect(column(['01/02/2024'])).rejects.toThrow(/"01\/02\/2024" \(.*line 2\).*data\.dateOrder/);
    await expect(column(['13/02/2024', '02/13/2024'])).rejects.toThrow(/day first in .* month first in/);
    expect((await column(['01/02/03'], { dateOrder: 'ymd' })).values).toEqual(['2001-02-03']);
    expect((await column(['20240201'], { dateFormat: '%Y%m%d' })).values).toEqual(['2024-02-01']);
  });

  it('rejects a day that does not exist, and a time that a date would lose', async () => {
    const { values, rejected } = await column(['2024-02-30', '2024-02-01 00:00:00', '2024-02-01 08:00:00'], {
      columns: { v: 'date' },
    });
    expect([values, rejected.length]).toEqual([['2024-02-01'], 2]);
  });
});

describe('text', () => {
  it('knows NA for a code among codes', async () => {
    expect((await column(['ZA', 'NA', 'N/A'])).values).toEqual(['ZA', 'NA', null]);
    expect((await column([' red ', 'NA', 'None'])).values).toEqual(['red', null, 'None']);
    expect((await column([' red ', 'NA'], { trim: false }, { type: 'string' })).values).toEqual([' red ', 'NA']);
  });
});
