import { quoteValue } from '../../base/errors.ts';
import type { FieldType } from '../../model/frame/types.ts';
import type { Session } from '../session.ts';
import type { ReadSettings } from '../settings.ts';
import { looksLikeDate } from './date-spellings.ts';
import { isTooLong, looksLikeAmount, looksLikeNumber } from './number-spellings.ts';
import { type Binding, isMissing, matches, trimmed } from './reader.ts';
import { type Guess, listFrom } from './text-column.ts';

/** A column's kind follows from its first values alone, so that a bad one further on breaks only its own row. */
const SAMPLE_ROWS = 20_000;
/** With more misfits than both of these, a column is text that often looks like something else, such as a part number. */
const MISFIT_SHARE = 0.1;
const MISFIT_COUNT = 2;
/** Among numbered categories, text this common is a category too. */
const CATEGORY_SHARE = 0.01;

/** Dates come first, since under `dateFormat` one can look like a number. */
const KINDS = ['timestamp', 'double', 'boolean', 'vector', 'tokens'] as const satisfies FieldType[];
type Tally = Record<(typeof KINDS)[number] | 'present' | 'codes' | 'long' | 'size' | 'at' | 'amounts', number> & {
  /** A value that is no plain number. */
  example: string;
};

function tallyQuery(cells: string, settings: ReadSettings): string {
  const count = (condition: string): string => `coalesce(sum(copies) FILTER (${condition}), 0)`;
  const list = `lists AND cell LIKE '[%'`;
  // Plain numbers are all alike to the tally, unless a setting singles some out, so one stands for them.
  const alike = settings.dateFormat || settings.missing ? 'false' : matches('cell', '-?\\d{1,15}(\\.\\d+)?');
  return `SELECT "at", sum(copies) AS present, ${count(looksLikeNumber('cell'))} AS "double",
      ${count(looksLikeAmount('cell'))} AS amounts, arg_max(cell, (copies, cell)) FILTER (NOT ${looksLikeNumber('cell')}) AS example,
      ${count(looksLikeDate('cell', settings))} AS "timestamp",
      ${count(matches(trimmed('cell'), '(?i)true|false'))} AS "boolean",
      ${count(`${list} AND len(${listFrom('cell', 'vector')}) > 0`)} AS vector,
      ${count(`${list} AND (${listFrom('cell', 'tokens')}) IS NOT NULL`)} AS tokens,
      ${count(matches(trimmed('cell'), '[A-Z]{2,4}'))} AS codes,
      ${count(isTooLong(trimmed('cell')))} AS long,
      mode(CASE WHEN cell LIKE '[%' THEN nullif(len(${listFrom('cell', 'vector')}), 0) END) AS size
    FROM (SELECT "at", lists, CASE WHEN ${alike} THEN '1' ELSE cell END AS cell, count(*) AS copies FROM (${cells}) GROUP BY 1, 2, 3)
    WHERE NOT ${isMissing('cell', settings)} GROUP BY "at"`;
}

/** Says why a column that was expected to hold numbers, or seems to, is text. */
function textNote({ name, amounts, categorical, lenient }: Binding, tally: Tally): string | undefined {
  if (lenient) return undefined;
  const example = quoteValue(tally.example);
  if (amounts)
    return `Column "${name}" was read as text, since most of its values, such as ${example}, are not numbers.`;
  if (categorical || tally.amounts === 0 || tally.amounts + tally.double < tally.present * (1 - MISFIT_SHARE))
    return undefined;
  const advice = `To read it as numbers, list it under features.numeric or set data.columns.${name} to double.`;
  return `Column "${name}" looks like numbers with a unit, and was read as text. ${advice}`;
}

function decide(binding: Binding, found: Tally | undefined, settings: ReadSettings, notes: string[]): Guess {
  const { name, type, size, numeric, categorical } = binding;
  if (type) return { type, size: size ?? found?.size ?? 1 };
  if (!found) return { type: numeric ? 'double' : 'string' };
  // Unless they are asked for, amounts stay text, which SQL and categories written for it rely on.
  const tally =
    binding.amounts || settings.amounts ? { ...found, double: found.double + found.amounts, amounts: 0 } : found;
  for (const kind of KINDS) {
    const misfits = tally.present - tally[kind];
    if (tally[kind] <= misfits) continue;
    const [count, maxShare] = categorical && kind === 'double' ? [1, CATEGORY_SHARE] : [MISFIT_COUNT, MISFIT_SHARE];
    if (numeric || misfits <= Math.max(count, tally.present * maxShare)) {
      return { type: kind, size: tally.size, long: tally.long > 0 };
    }
    if (kind === 'vector') continue;
    const share = `${misfits} of its first ${tally.present} values are not of type ${kind}`;
    notes.push(`Column "${name}" was read as text, since ${share}; data.columns can give it a type.`);
  }
  const note = textNote(binding, tally);
  if (note) notes.push(note);
  return { type: 'string', codes: tally.codes === tally.present };
}

/** The kind of each column of text: the type asked for, or what its first values look like. */
export async function guessTypes(
  session: Session,
  scan: string,
  bindings: readonly Binding[],
  settings: ReadSettings,
  notes: string[],
): Promise<Map<Binding, Guess>> {
  const open = bindings.filter(({ type, size }) => !type || (type === 'vector' && !size));
  const tallies = new Map<Binding, Tally>();
  async function sample(some: Binding[], condition: string): Promise<void> {
    if (some.length === 0) return;
    const cells = `SELECT unnest(range(${some.length})) AS "at", unnest([${some.map(({ raw }) => raw.text === 'json')}]) AS lists,
      unnest([${some.map(({ raw }) => raw.sql)}]) AS cell FROM (FROM ${scan} WHERE ${condition} LIMIT ${SAMPLE_ROWS})`;
    for (const tally of await session.all<Tally>(tallyQuery(cells, settings))) tallies.set(some[tally.at], tally);
  }
  await sample(open, 'NOT __empty');
  // Columns that start with a long gap are judged by the first values they do have.
  for (let unseen = open.filter((binding) => !tallies.has(binding)); unseen.length > 0; ) {
    await sample(unseen, unseen.map(({ raw }) => `NOT ${isMissing(raw.sql, settings)}`).join(' OR '));
    const still = unseen.filter((binding) => !tallies.has(binding));
    unseen = still.length < unseen.length ? still : [];
  }
  return new Map(bindings.map((binding) => [binding, decide(binding, tallies.get(binding), settings, notes)]));
}
