import type { FieldType } from '../../model/frame/types.ts';
import type { Binding, Context, Conversion } from './reader.ts';

const SCALARS: readonly FieldType[] = ['double', 'float', 'integer', 'boolean', 'date', 'timestamp'];

/**
 * Where the settings or a model's training say so, makes the values that cannot be read missing, so that their rows are
 * kept.
 */
export async function keepStrayRows(
  bindings: readonly Binding[],
  conversions: readonly Conversion[],
  context: Context,
  hasFaults = false,
): Promise<Conversion[]> {
  const tolerant = conversions.flatMap(({ field, broken }, at) => {
    const setting = context.settings.strayText ?? (bindings[at].spelling?.strayText ? 'missing' : 'reject');
    return broken && setting === 'missing' && SCALARS.includes(field.type) ? { at, when: broken.when } : [];
  });
  // A row that is left out anyway, such as a repeated header, says nothing of its columns.
  const inKeptRow = (when: string): string => (hasFaults ? `(__fault IS NULL AND ${when})` : when);
  const counts = tolerant.length > 0 ? await context.count(tolerant.map(({ when }) => inKeptRow(when))) : [];
  const kept = [...conversions];
  for (const [position, { at, when }] of tolerant.entries()) {
    const { field, value, spelling } = conversions[at];
    const rows = counts[position];
    kept[at] = { ...conversions[at], broken: undefined };
    if (rows === 0) continue;
    kept[at] = { field, value: `CASE WHEN NOT ${when} THEN ${value} END`, spelling: { ...spelling, strayText: true } };
    const example = await context.example(`CAST(${bindings[at].raw.sql} AS VARCHAR)`, inKeptRow(when));
    const values =
      rows === 1 ? `${example} cannot be read, and was` : `${rows} values such as ${example} cannot be read, and were`;
    context.notes.push(`In column "${field.name}", ${values} taken as missing.`);
  }
  return kept;
}
