import { invalid } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import type { RawColumn, RawTable } from '../formats/raw-table.ts';
import type { DeclaredColumn } from '../settings.ts';
import type { TableOptions } from '../types.ts';
import type { Binding } from './reader.ts';

const NAMES_SHOWN = 25;

/** What two spellings of one column name have in common. */
export function nameKey(name: string): string {
  return name.normalize('NFC').trim().replace(/\s+/g, ' ').toLowerCase();
}

function find(columns: readonly RawColumn[], name: string): RawColumn | undefined {
  const alike = columns.filter((column) => nameKey(column.name) === nameKey(name));
  const exact = alike.filter((column) => column.name === name);
  const candidates = exact.length > 0 ? exact : alike;
  if (candidates.length > 1)
    throw invalid('duplicate_column', `The data has ${candidates.length} columns named "${name}". Rename all but one.`);
  return candidates[0];
}

function missingColumns(absent: readonly string[], { columns, files, notes }: RawTable): Error {
  const names = columns.map((column) => column.name);
  const shown = names.slice(0, NAMES_SHOWN).join(', ') + (names.length > NAMES_SHOWN ? ', …' : '');
  const list = absent.map((name) => `"${name}"`).join(', ');
  const lack = `There is no column ${list} in ${files[0]}.${didYouMean(absent[0], names)} Its columns are: ${shown}.`;
  return invalid('missing_column', [lack, ...notes].join(' '));
}

/** Matches the columns that are wanted, then any others, to the raw ones. A wanted type outranks a declared one. */
export function bindColumns(
  table: RawTable,
  { columns, others = columns ? undefined : 'typed' }: Pick<TableOptions, 'columns' | 'others'>,
  declared: readonly DeclaredColumn[],
): Binding[] {
  const declaredTypes = new Map(declared.map(({ name, type }) => [nameKey(name), type]));
  const bindings: Binding[] = [];
  const absent: string[] = [];
  for (const wanted of columns ?? []) {
    const { name, type, optional } = wanted;
    const raw = [name, ...(wanted.aliases ?? [])].reduce<RawColumn | undefined>(
      (found, each) => found ?? find(table.columns, each),
      undefined,
    );
    if (!raw && !optional && !absent.includes(name)) absent.push(name);
    if (!raw || bindings.some((binding) => binding.raw === raw && binding.as === wanted.as)) continue;
    bindings.push({ ...wanted, raw, type: type ?? declaredTypes.get(nameKey(name)) });
  }
  if (absent.length > 0) throw missingColumns(absent, table);
  if (!others) return bindings;

  const taken = new Set(bindings.map(({ name, as }) => nameKey(as ?? name)));
  for (const raw of table.columns) {
    if (bindings.some((binding) => binding.raw === raw && !binding.as)) continue;
    let name = raw.name;
    for (let copy = 2; taken.has(nameKey(name)); copy++) name = `${raw.name}_${copy}`;
    taken.add(nameKey(name));
    bindings.push({
      name,
      raw,
      ...(others === 'typed' ? { type: declaredTypes.get(nameKey(name)) } : { verbatim: others }),
    });
  }
  return bindings;
}

/** A declared column that the files lack is most likely a slip, which would leave the real one to detection. */
export function checkDeclared(table: RawTable, declared: readonly DeclaredColumn[]): void {
  const names = table.columns.map((column) => column.name);
  const keys = new Set(names.map(nameKey));
  for (const { name } of declared.filter((column) => !keys.has(nameKey(column.name)))) {
    table.notes.push(`data.columns names "${name}", which the data does not have.${didYouMean(name, names)}`);
  }
}
