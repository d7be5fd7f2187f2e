import { type Cleaning, cleaned } from '../../../shared/model/expressions/operations/clean.ts';
import type { Column, Field, Frame } from '../../../shared/model/frame/types.ts';
import type { DeriveStage } from '../../../shared/model/stages/derive.ts';
import { missingText, PADDING, type ReadSettings } from '../../../shared/table/index.ts';

function textCleaning(name: string, values: readonly (string | null)[], settings: ReadSettings): Cleaning {
  const missing = new Set(missingText(name, settings));
  let trims = settings.trim ?? true;
  for (const text of values) {
    if (text === null) continue;
    missing.delete(text);
    if (text !== '' && (PADDING.includes(text[0]) || PADDING.includes(text[text.length - 1]))) trims = false;
  }
  return { ...(trims && { trim: PADDING }), missing: [...missing] };
}

function cleaningOf({ name }: Field, column: Column, settings: ReadSettings): Cleaning | undefined {
  if (column.type === 'string') return textCleaning(name, column.values, settings);
  if (column.type !== 'double' && column.type !== 'float' && column.type !== 'integer') return undefined;
  const numbers = (settings.missing ?? []).filter((text) => text.trim() !== '').map(Number);
  const missing = numbers.filter((value) => Number.isFinite(value) && !column.values.includes(value));
  return missing.length > 0 ? { missing } : undefined;
}

/**
 * Stages that treat a request's values as the reader treats a file's: " north " is "north", and "", "N/A" or a declared
 * -999 is missing. A rule that would change any of the rows `seen` is left out, since the model has learnt that value as
 * it stands. The stages thus follow from the values alone, whatever format they came in, and training need not run them.
 */
export function cleaningStages(inputs: readonly Field[], seen: Frame, settings: ReadSettings): DeriveStage[] {
  return inputs.flatMap((field) => {
    const { name, type } = field;
    const cleaning = cleaningOf(field, seen.columns.get(name) as Column, settings);
    if (!cleaning || type === 'vector' || type === 'tokens') return [];
    return { type: 'derive', output: name, expression: cleaned({ type, column: name }, cleaning) };
  });
}
