import { invalid } from '../../base/errors.ts';
import type { DateOrder, ReadSettings } from '../settings.ts';
import {
  byOwnFormat,
  hasTime,
  isPlainDate,
  looksLikeDate,
  numericDate,
  SEPARATORS,
  type Separator,
  timestampFrom,
} from './date-spellings.ts';
import { type Binding, type ColumnReader, type Context, matches, parsed, refusalOf, trimmed } from './reader.ts';
import { sqlTypeOf } from './sql-types.ts';

const MONTH = '0?[1-9]|1[0-2]';
const LATE_DAY = '1[3-9]|2\\d|3[01]';

/** What a date can show of its order. */
const CLUES = {
  dmy: (separator: Separator) => numericDate(separator, LATE_DAY, MONTH),
  mdy: (separator: Separator) => numericDate(separator, MONTH, LATE_DAY),
  either: (separator: Separator) => numericDate(separator, MONTH, MONTH),
};
type Clue = keyof typeof CLUES;
const CLUE_NAMES = Object.keys(CLUES) as Clue[];

const SEEN = { time: 1, unusual: 2, shortYear: 4 };

function clueBit(separator: Separator, clue: Clue): number {
  return 8 << (SEPARATORS.indexOf(separator) * CLUE_NAMES.length + CLUE_NAMES.indexOf(clue));
}

function seenIn(text: string, settings: ReadSettings): string {
  const cell = trimmed(text);
  const clues = SEPARATORS.flatMap((separator) =>
    CLUE_NAMES.map((clue) => `WHEN ${matches(cell, CLUES[clue](separator))} THEN ${clueBit(separator, clue)}`),
  );
  const ownTime = /%-?[HIMScXT]/.test(String(settings.dateFormat)) ? SEEN.time : 0;
  return `CASE WHEN ${text} IS NULL THEN 0
    WHEN (${byOwnFormat(text, settings)}) IS NOT NULL THEN ${SEEN.unusual + ownTime}
    WHEN ${isPlainDate(text)} AND TRY_CAST(${text} AS TIMESTAMP) IS NOT NULL THEN (strlen(${text}) > 10)::INTEGER
    ELSE ${SEEN.unusual} + (${hasTime(text)} AND ${looksLikeDate(text, settings)})::INTEGER + CASE ${clues.join(' ')} ELSE 0 END
      + ${SEEN.shortYear} * ${matches(cell, '\\d\\d[-/.]\\d\\d?[-/.]\\d\\d(\\D.*)?')}::INTEGER END`;
}

function provenOrders(seen: number, separators: readonly Separator[]): ('dmy' | 'mdy')[] {
  return (['dmy', 'mdy'] as const).filter((order) => separators.some((separator) => seen & clueBit(separator, order)));
}

/** The order of the dates with one separator: from those dates, else the rest of the column, else the other columns. */
async function orderOf(
  binding: Binding,
  separator: Separator,
  seen: number,
  context: Context,
): Promise<DateOrder | undefined> {
  const { name, raw } = binding;
  const example = (clue: Clue): Promise<string> =>
    context.example(raw.sql, matches(trimmed(raw.sql), CLUES[clue](separator)));
  const advice = 'Set data.dateOrder to dmy or mdy.';
  const own = provenOrders(seen, [separator]);
  if (own.length === 2) {
    const both = `the day first in ${await example('dmy')} but the month first in ${await example('mdy')}`;
    throw invalid('ambiguous_date', `Column "${name}" has ${both}. ${advice}`);
  }
  if (own.length === 1) return own[0];
  if (!(seen & clueBit(separator, 'either'))) return undefined;
  // No country writes the month first with points.
  if (separator === '.') return 'dmy';
  const inColumn = provenOrders(seen, SEPARATORS);
  const others = inColumn.length > 0 ? inColumn : [...context.dateOrders];
  if (others.length !== 1) {
    const doubt = `${await example('either')} could have the day or the month first`;
    throw invalid('ambiguous_date', `In column "${name}", ${doubt}. ${advice}`);
  }
  context.notes.push(`Dates with "${separator}" in column "${name}" were read as ${others[0]}, like the other dates.`);
  return others[0];
}

/** Dates and timestamps written as text. */
export function dateReader(binding: Binding, settings: ReadSettings): ColumnReader {
  const { name, raw } = binding;
  return {
    evidence: `bit_or(${seenIn(raw.sql, settings)})`,
    share(seen, context) {
      for (const order of provenOrders(seen, SEPARATORS)) context.dateOrders.add(order);
    },
    async convert(seen, context) {
      const field = { name, type: binding.type ?? (seen & SEEN.time ? 'timestamp' : 'date') };
      const mayLoseTime = field.type === 'date' && seen & SEEN.time;
      if (!(seen & SEEN.unusual) && !mayLoseTime && !settings.missing) {
        return { field, value: `TRY_CAST(${raw.sql} AS ${sqlTypeOf(field)})` };
      }
      const orders: Partial<Record<Separator, DateOrder>> = {};
      for (const separator of SEPARATORS) {
        orders[separator] = settings.dateOrder ?? (await orderOf(binding, separator, seen, context));
      }
      if (seen & SEEN.shortYear && !settings.dateOrder && Object.values(orders).includes('dmy')) {
        context.notes.push(
          `Column "${name}" was read with its two-digit years last; data.dateOrder: ymd puts them first.`,
        );
      }
      const written = timestampFrom(raw.sql, orders, settings);
      // Like the scorer, take a number in JSON for epoch milliseconds, which is how pandas writes times.
      const epoch = `CASE WHEN ${matches(raw.sql, '-?[1-9]\\d{10,12}')} THEN epoch_ms(TRY_CAST(${raw.sql} AS BIGINT)) END`;
      const stamp = raw.json ? `coalesce(${written}, ${epoch})` : `(${written})`;
      if (field.type === 'timestamp') return parsed(field, raw.sql, stamp, settings, refusalOf(field.type));
      const day = `CAST(${stamp} AS DATE)`;
      if (!mayLoseTime) return parsed(field, raw.sql, day, settings, refusalOf(field.type));
      return parsed(
        field,
        raw.sql,
        `CASE WHEN ${day} = ${stamp} THEN ${day} END`,
        settings,
        'is not a date without a time',
      );
    },
  };
}
