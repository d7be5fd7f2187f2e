import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readRecordBatches, runBatch } from '../services/batch/index.ts';
import { workbench } from '../services/trainer/train.support.ts';
import { fileWith, recorded } from '../shared/table/table.support.ts';

const { fit } = workbench();
const LINE = { label: 'y', features: { numeric: ['x'] }, model: { type: 'linear-regression' }, split: { test: 0 } };

/** Trains y = 2x, and gives a function that scores a file with the model. */
async function trained(data: object) {
  const { bundle, rows } = await fit({ ...LINE, data });
  async function predict(input: string) {
    const lines: Uint8Array[] = [];
    const out = (bytes: Uint8Array) => void lines.push(bytes);
    await runBatch({ models: [{ model: 'model@1', bundle }], input, out, threads: 1 });
    return String(Buffer.concat(lines))
      .trim()
      .split('\n')
      .map((line) => Math.round(JSON.parse(line).prediction));
  }
  return { rows, predict };
}

it.each<[string, string, object, number[]]>([
  ['a wrapped header', fileWith('x,y,"shop\nname"\n1,2,a\n2,4,b\n3,6,c\n'), {}, [2, 4, 6]],
  ["R's row names", fileWith('"x","y"\n"1",1,2\n"2",2,4\n"3",3,6\n'), {}, [2, 4, 6]],
  ['stray quotes', fileWith('t\tx\ty\n"a" b\t1\t2\nc\t2\t4\n'), { quote: '' }, [2, 4]],
  ['a later sheet', join(recorded('workbooks'), 'sheets.xlsx'), { sheet: '2024' }, [6, 8]],
])('a file with %s trains on every row, and scores with its model', async (_, path, settings, predictions) => {
  const { rows, predict } = await trained({ path, ...settings });
  expect(rows).toMatchObject({ read: predictions.length, train: predictions.length });
  expect(await predict(path)).toEqual(predictions);
});

it('a model trained without a header scores such files with or without the label, and no others', async () => {
  const path = fileWith('2,1,9\n4,2,9\n6,3,9\n');
  const { predict } = await trained({ path, columns: ['y', 'x', 'z'] });
  expect(await predict(path)).toEqual([2, 4, 6]);
  expect(await predict(fileWith('5,9\n6,9\n'))).toEqual([10, 12]);
  await expect(predict(fileWith('1,5,9,9\n2,6,9,9\n'))).rejects.toThrow(
    "4 cells, and the training's data.columns names 3",
  );
});

it('a pipeline that uses two columns whose names differ only by case is told how to name the second', async () => {
  const data = { path: fileWith('t,T,y\n1,7,71\n2,1,12\n3,9,93\n4,2,24\n') };
  await expect(fit({ ...LINE, data, features: { numeric: ['t', 'T'] } })).rejects.toThrow('call the second "T_2"');
  const { metrics } = await fit({ ...LINE, data, features: { numeric: ['t', 'T_2'] } });
  expect(metrics.train.rmse).toBeCloseTo(0, 9);
});

it('a service is sent both of two inputs whose names differ only by case', async () => {
  const inputs = ['t', 'T'].map((name) => ({ name, type: 'double' as const }));
  const batches = [];
  for await (const batch of readRecordBatches(fileWith('T,t\n7,1\n'), { size: 10, inputs })) batches.push(batch);
  expect(batches).toMatchObject([[{ t: 1, T: 7 }]]);
});
