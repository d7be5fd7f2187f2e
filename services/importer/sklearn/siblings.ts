import { readdir, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { ForesailError } from '../../../shared/base/errors.ts';
import type { Conversion } from '../conversion.ts';
import { loadPython } from '../pickle/load.ts';
import type { PyValue } from '../pickle/values.ts';
import { readWhole } from '../source/read-whole.ts';
import { entriesOf } from './contents.ts';
import { type Located, SUGGESTION_ADVICE, suggestImportFile } from './suggestion.ts';

/** The names that people give to the files of feature steps, and of lists of columns. */
const STEP_NAME =
  /scal[aei]|encod|vectori[sz]|tfidf|preprocess|transform|imput|normali[sz]|^(pca|le|ohe|sc|ss|cv)[._]/i;
const COLUMNS_NAME = /feature|col(umn)?s/i;
const EXTENSION = /\.(pkl|pickle|joblib|sav|save|bin)$/i;

const MAX_FILES = 20;
const MAX_BYTES = 20 * 2 ** 20;

/** A file that cannot be read has no entries: it is only looked at for advice. */
async function entriesIn(folder: string, file: string): Promise<Located[]> {
  const path = join(folder, file);
  try {
    const stats = await stat(path);
    if (!stats.isFile() || stats.size > MAX_BYTES) return [];
    return entriesOf(await loadPython(file, await readWhole(path, file), MAX_BYTES)).map((entry) => ({
      ...entry,
      file,
    }));
  } catch {
    return [];
  }
}

async function suggestion(file: string, saved: PyValue, others: readonly string[]): Promise<string | undefined> {
  const found = [entriesOf(saved).map((entry) => ({ ...entry, file: basename(file) }))];
  for (const name of others.slice(0, MAX_FILES)) found.push(await entriesIn(dirname(file), name));
  try {
    return suggestImportFile(found.flat());
  } catch (error) {
    if (error instanceof ForesailError) return undefined;
    throw error;
  }
}

/**
 * A model that was fitted on scaled numbers takes raw ones without complaint, and answers wrongly. So where a model has
 * no feature steps of its own, this notes any that seem to lie beside its file.
 */
export async function noteSiblings(file: string, saved: PyValue, conversion: Conversion): Promise<Conversion> {
  if (conversion.draft.parts[0].stages.length > 0) return conversion;
  const all = await readdir(dirname(file)).catch(() => []);
  const names = all.filter((name) => name !== basename(file) && EXTENSION.test(name));
  const steps = names.filter((name) => STEP_NAME.test(name));
  if (steps.length === 0) return conversion;
  const parts = await suggestion(file, saved, [
    ...new Set([...steps, ...names.filter((name) => COLUMNS_NAME.test(name))]),
  ]);
  const note =
    `Beside the model, and not applied: ${steps.slice(0, 5).join(', ')}. If its features came from these, join them to ` +
    `it with an import file.${parts ? ` ${SUGGESTION_ADVICE}${parts}` : ''}`;
  return { ...conversion, notes: [...conversion.notes, note] };
}
