import { readdir } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import type { Conversion } from '../conversion.ts';

/** The names that people give to the files of feature steps. */
const STEP_FILE =
  /(scal[aei]|encod|vectori[sz]|tfidf|preprocess|transform|imput|normali[sz]|^pca).*\.(pkl|pickle|joblib|sav|bin)$/i;

/**
 * A model that was fitted on scaled numbers takes raw ones without complaint, and answers wrongly. So where a model has
 * no feature steps of its own, this notes any that seem to lie beside its file.
 */
export async function noteSiblings(file: string, conversion: Conversion): Promise<Conversion> {
  if (conversion.draft.parts[0].stages.length > 0) return conversion;
  const names = await readdir(dirname(file)).catch(() => []);
  const steps = names.filter((name) => name !== basename(file) && STEP_FILE.test(name)).slice(0, 5);
  if (steps.length === 0) return conversion;
  const note = `Beside the model, and not applied: ${steps.join(', ')}. If its features came from these, join them to it with an import file.`;
  return { ...conversion, notes: [...conversion.notes, note] };
}
