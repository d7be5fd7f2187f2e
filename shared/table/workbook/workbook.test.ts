import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as xlsx from '@e965/xlsx';
import { describe, expect, it } from 'vitest';
import type { ReadSettings } from '../index.ts';
import { fileWith, recorded, sharedReader } from '../table.support.ts';

const read = sharedReader();
const books = recorded('workbooks');
const sheets = join(books, 'sheets.xlsx');

function bookOf(rows: unknown[][], bookType: xlsx.BookType = 'xlsx') {
  const book = xlsx.utils.book_new(xlsx.utils.aoa_to_sheet(rows));
  return fileWith(xlsx.write(book, { type: 'buffer', bookType }), `book.${bookType}`);
}

describe('a workbook', () => {
  it.each(['kinds.xlsx', 'kinds-1904.xlsx'])('gives every kind of cell its value: %s', async (name) => {
    const { types, values, rejected } = await read(join(books, name), { maxRejected: 1 });
    expect(Object.keys(types)).toEqual(['shop name', 'day', 'at', 'opens', 'took', 'ok', 'share', 'zip', 'twice']);
    expect(values).toEqual([
      ['Köln, Süd', '2024-02-01', '2024-02-01T13:05:07', '09:30:00', '30:00:00', true, 0.125, '00501', 0.25],
      ['a "b"\nc', '1999-12-31', '2024-02-02T00:00:00', '17:00:00', '00:05:00', false, 1.234, '10001', 2.468],
      ['d', null, null, null, null, null, 1e-7, '00002', null],
    ]);
    expect(rejected).toMatchObject([
      { line: 9, column: 'twice', reason: expect.stringContaining('#DIV/0!') },
      { line: 10, reason: 'the row holds totals, not data' },
    ]);
  });

  it('counts skip in rows', async () => {
    const { values } = await read(bookOf([['a\nb\nc'], ['d', 'e'], ['x', 'y'], [1, 2]]), { skip: 2 });
    expect(values).toEqual([[1, 2]]);
  });

  it('applies the decimal mark to text and not to numbers', async () => {
    const { values } = await read(bookOf([['x'], [1.234], ['1.234'], ['2,5']]), { decimal: ',' });
    expect(values.flat()).toEqual([1.234, 1234, 2.5]);
    const columns = [{ name: 'x', type: 'double' as const, spelling: { decimal: ',' as const } }];
    expect((await read(bookOf([['x'], [1.234], [2.345]]), {}, { columns })).values.flat()).toEqual([1.234, 2.345]);
  });

  it.each<[ReadSettings, number]>([
    [{}, 1],
    [{ sheet: 'first' }, 1],
    [{ sheet: 4 }, 3],
    [{ sheet: 2024 }, 3],
    [{ trainedLayout: { sheet: '2024' } }, 3],
    [{ trainedLayout: { sheet: 'Training' } }, 1],
  ])('chooses its sheet under %j', async (settings, x) => {
    const { values, notes } = await read(sheets, settings);
    expect(values[0]).toEqual([x, 2 * x]);
    expect(notes.join()).toMatch(settings.sheet ? /^$/ : /was read; data\.sheet/);
  });

  it('lists its sheets when it lacks the one asked for', async () => {
    await expect(read(sheets, { sheet: 'Data' })).rejects.toThrow('"Hidden", "Blank", "First", "2024"');
    await expect(read(sheets, { sheet: 'Blank' })).rejects.toThrow(/"Blank" of .* has no rows/);
  });

  it.each(['uncomputed.xlsx', 'zeroed.xlsx'])(
    'refuses formulas without results, if they are in use: %s',
    async (name) => {
      await expect(read(join(books, name))).rejects.toThrow(
        'column "y" has formulas that were never computed, as in B2',
      );
      expect((await read(join(books, name), {}, { columns: [{ name: 'x' }] })).values.flat()).toEqual([1, 2]);
    },
  );

  it.each<[xlsx.BookType, string]>([
    ['xls', '(.xls)'],
    ['ods', '(.ods)'],
    ['xlsb', '(.xlsb)'],
  ])('is refused by name as %s', async (type, words) => {
    await expect(read(bookOf([['x'], [1]], type))).rejects.toThrow(words);
  });

  it('is refused when a digit in it has changed', async () => {
    const changed = readFileSync(bookOf([['x'], [1.5]]), 'latin1').replace('<v>1.5<', '<v>9.5<');
    await expect(read(fileWith(Buffer.from(changed, 'latin1'), 'a.xlsx'))).rejects.toThrow('fails its checksum');
  });

  it('is refused when cut short, or when it is a web page', async () => {
    await expect(read(fileWith(readFileSync(sheets).subarray(0, 3000), 'a.xlsx'))).rejects.toThrow('damaged');
    await expect(read(fileWith('<table><tr><td>1,5</td></tr></table>', 'a.xls'))).rejects.toThrow('HTML or XML');
  });
});
