import { describe, expect, it } from 'vitest';
import { packagePath } from '../base/paths.ts';
import { withExactCase } from './columns/bind.ts';
import { fileWith, readText, sharedReader } from './table.support.ts';

const read = sharedReader();
const CSV = 't,T,y\n1,7,71\n2,1,12\n';
const both = withExactCase([
  { name: 't', as: 'a' },
  { name: 'T', as: 'b' },
]);

describe('columns whose names differ only by case', () => {
  it.each([
    ['CSV', fileWith(CSV)],
    ['JSON', fileWith('{"t": 1, "T": 7}\n{"T": 1, "t": 2}\n', 'd.jsonl')],
    ['Parquet', packagePath('shared/table/fixtures/names-by-case.parquet')],
  ])('each give their own values in %s', async (_, file) => {
    expect((await read(file, {}, { columns: both })).values.slice(0, 2)).toEqual([
      [1, 7],
      [2, 1],
    ]);
    for (const name of ['T', 'T_2']) expect((await read(file, {}, { columns: [{ name }] })).values[0]).toEqual([7]);
  });

  it('do not stand in for each other', async () => {
    await expect(read(fileWith('t\n1\n'), {}, { columns: both })).rejects.toThrow('no column "T"');
  });

  it('are refused where a pipeline uses both, unless the data has only one', async () => {
    const columns = [{ name: 't', otherCases: ['T'] }];
    await expect(read(fileWith(CSV), {}, { columns })).rejects.toThrow(/"t" and "T" differ only in letter case.*"T_2"/);
    expect((await read(fileWith('T\n1\n'), {}, { columns })).values).toEqual([[1]]);
  });

  it('are both carried', async () => {
    const columns = ['t', 'T'].map((name) => ({ name, verbatim: 'text' as const }));
    expect(await read(fileWith(CSV), {}, { columns })).toMatchObject({
      types: { T_2: 'string' },
      values: [
        ['1', '7'],
        ['2', '1'],
      ],
    });
  });

  it('are told apart by SQL that names one, and refused by SQL that names both', async () => {
    expect((await readText(CSV, {}, { prepare: 'SELECT T * 2 AS z FROM data' })).values.flat()).toEqual([14, 2]);
    expect((await readText(CSV, {}, { where: 'y > 20', columns: [{ name: 'T' }] })).values).toEqual([[7]]);
    await expect(readText(CSV, {}, { prepare: 'SELECT t + T FROM data' })).rejects.toThrow('"t" and "T"');
  });
});
