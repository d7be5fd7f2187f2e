import type { Conversion, ConversionSettings } from '../conversion.ts';
import type { PythonSettings } from '../sklearn/draft.ts';
import { readDescriptor } from './descriptor.ts';
import { readExample, tryExample } from './example.ts';
import { readSignature } from './signature.ts';

/** Converts the model's own file, whatever its format. */
export type ConvertFile = (path: string, place: string, settings: PythonSettings) => Promise<Conversion>;

/** Makes a draft of the model in an MLflow folder, with the inputs of its signature or else of its input example. */
export async function convertMlflow(
  folder: string,
  folderPlace: string,
  given: ConversionSettings,
  convertFile: ConvertFile,
): Promise<Conversion> {
  const { fields, path, place } = await readDescriptor(folder, folderPlace);
  const signature = given.columns ? undefined : readSignature(fields);
  const example = await readExample(folder, fields);
  const names = given.columns ? undefined : (signature?.names ?? example?.names);
  const stated = new Set(given.inputs?.map(({ name }) => name));
  const inputs = [...(signature?.inputs ?? []).filter(({ name }) => !stated.has(name)), ...(given.inputs ?? [])];

  let conversion = await convertFile(path, place, { ...given, inputs, frame: names });
  const { draft } = conversion;
  // A booster's own file may have no names, or its own spellings of them. It took the frame's columns in order.
  const width = draft.inputs.reduce((sum, { size = 1 }) => sum + size, 0);
  if (
    names?.length === width &&
    draft.inputs.some(({ name }) => !names.includes(name)) &&
    !draft.info.source.startsWith('spark')
  )
    conversion = await convertFile(path, place, { ...given, inputs, columns: names });
  return example ? { ...conversion, notes: [...conversion.notes, tryExample(conversion.draft, example)] } : conversion;
}
