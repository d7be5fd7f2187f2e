import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/temporary.ts';
import { convertModel } from '../convert.ts';
import { assembler, linear, saveStage } from '../importer.support.ts';

function folderWith(descriptor: object | string) {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'MLmodel'), typeof descriptor === 'string' ? descriptor : JSON.stringify(descriptor));
  return folder;
}

it("gives a Spark model its signature's types, and reports an example that it cannot score", async () => {
  const inputs = JSON.stringify([
    { name: 'a', type: 'long' },
    { name: 'b', type: 'float' },
    { name: 'label', type: 'string' },
  ]);
  const folder = folderWith({
    flavors: { python_function: {}, spark: { model_data: 'sparkml' } },
    signature: { inputs },
    saved_input_example_info: { artifact_path: 'example.json' },
  });
  writeFileSync(join(folder, 'example.json'), '{"columns": ["a", "b"], "data": [[1, 2], [1, NaN]]}');
  const stages = [assembler(['a', 'b']), linear([1, 2])];
  await saveStage({ class: 'PipelineModel', stages }, '3.5.0', join(folder, 'sparkml'));
  const { draft, notes } = await convertModel(join(folder, 'MLmodel'));
  expect(draft.inputs).toEqual([
    { name: 'a', type: 'integer' },
    { name: 'b', type: 'float' },
  ]);
  expect(notes).toEqual([expect.stringMatching(/^Row 2 of the model's input example gets no prediction: b: /)]);
});

it.each([
  [{ flavors: { python_function: { python_model: 'python_model.pkl' } } }, /only flavour is python_function/],
  [{ flavors: { python_function: {}, pytorch: {} } }, /its flavour is pytorch/],
  [{ flavors: { sklearn: { pickled_model: 'model.pkl' } } }, /names model.pkl, which is not beside it/],
  [{ flavors: { sklearn: { pickled_model: '../model.pkl' } } }, /outside its folder/],
  [{ flavors: { sklearn: { pickled_model: '.' } } }, /damaged/],
  ['flavors: [', /not valid YAML/],
])('refuses %j', async (descriptor, message) => {
  await expect(convertModel(folderWith(descriptor))).rejects.toThrow(message);
});
