import { invalid } from '../../base/errors.ts';
import { chooseOrder, EXCEL, ORDER_CLUES, orderProofs, UTC_DAY } from '../../model/frame/date-text.ts';
import { type DateOrder, SEPARATORS, type Separator } from '../../model/frame/spelling.ts';
import type { ReadSettings } from '../settings.ts';
import {
  byOwnFormat,
  type DateOrders,
  fromEpoch,
  hasTime,
  isPlainDate,
  looksLikeDate,
  timestampFrom,
} from './date-spellings.ts';
import {
  type Binding,
  type ColumnReader,
  type Context,
  type Conversion,
  complaint,
  matches,
  parsed,
  refusalOf,
  trimmed,
} from './reader.ts';
import { sqlTypeOf } from './sql-types.ts';

/** What a cell can show, as bits above those of ORDER_CLUES. */
const [TIME, UNUSUAL, SHORT_YEAR] = [0, 1, 2].map((at) => 1 << (ORDER_CLUES.length + at));

const SERIAL_ADVICE = `is not a date; if it is Excel's count of days, set data.dateFormat to ${EXCEL.format}`;

function seenIn(text: string, settings: ReadSettings): string {
  const cell = trimmed(text);
  const clues = ORDER_CLUES.map(({ pattern, bit }) => `WHEN ${matches(cell, pattern)} THEN ${bit}`);
  const ownTime = /%-?[HIMScXT]/.test(String(settings.dateFormat)) ? TIME : 0;
  return `CASE WHEN ${text} IS NULL THEN 0
    WHEN (${byOwnFormat(text, settings)}) IS NOT NULL THEN ${UNUSUAL} +
      CASE WHEN ${matches(cell, '\\d+[.,]\\d+')} THEN ${TIME} ELSE ${ownTime} END
    WHEN ${isPlainDate(text)} AND TRY_CAST(${text} AS TIMESTAMP) IS NOT NULL THEN ${TIME} * (strlen(${text}) > 10)::INTEGER
    ELSE ${UNUSUAL} + ${TIME} * (${hasTime(text)} AND ${looksLikeDate(text, settings)})::INTEGER + CASE ${clues.join(' ')} ELSE 0 END
      + ${SHORT_YEAR} * ${matches(cell, '\\d\\d[-/.]\\d\\d?[-/.]\\d\\d(\\D.*)?')}::INTEGER END`;
}

async function orderOf(
  { name, raw, spelling = {} }: Binding,
  separator: Separator,
  seen: number,
  context: Context,
): Promise<DateOrder | undefined> {
  const choice = chooseOrder(seen, separator, context.dateOrders, spelling);
  if (!('open' in choice)) {
    const like = `Dates with "${separator}" in column "${name}" were read as ${choice.order}, like the other dates.`;
    if (choice.borrowed) context.notes.push(like);
    return choice.order;
  }
  const example = (order: string): Promise<string> => {
    const clue = ORDER_CLUES.find((each) => each.separator === separator && each.order === order);
    return context.example(raw.sql, matches(trimmed(raw.sql), clue?.pattern ?? ''));
  };
  const doubt =
    choice.open === 'both'
      ? `Column "${name}" has the day first in ${await example('dmy')} but the month first in ${await example('mdy')}`
      : `In column "${name}", ${await example('either')} could have the day or the month first`;
  throw invalid('ambiguous_date', `${doubt}. Set data.dateOrder to dmy or mdy.`);
}

async function ordersOf(binding: Binding, seen: number, context: Context): Promise<DateOrders> {
  const { dateOrder } = context.settings;
  const orders: DateOrders = {};
  for (const separator of SEPARATORS) {
    const order = dateOrder ?? (await orderOf(binding, separator, seen, context));
    if (order) orders[separator] = order;
  }
  if (seen & SHORT_YEAR && !dateOrder && Object.values(orders).includes('dmy')) {
    context.notes.push(
      `Column "${binding.name}" was read with its two-digit years last; data.dateOrder: ymd puts them first.`,
    );
  }
  return orders;
}

function withSerialAdvice(conversion: Conversion, text: string): Conversion {
  if (!conversion.broken) return conversion;
  const { when, reason } = conversion.broken;
  const isSerial = matches(trimmed(text), '\\d{5}([.,]\\d+)?');
  return {
    ...conversion,
    broken: { when, reason: `CASE WHEN ${isSerial} THEN ${complaint(text, SERIAL_ADVICE)} ELSE ${reason} END` },
  };
}

/** Dates and timestamps written as text. A timestamp is in UTC, and a date is the day that is written. */
export function dateReader(binding: Binding, settings: ReadSettings): ColumnReader {
  const { name, raw, spelling = {} } = binding;
  return {
    evidence: `bit_or(${seenIn(raw.sql, settings)})`,
    share(seen, context) {
      context.dateOrders.push(...orderProofs(seen, spelling));
    },
    async convert(seen, context) {
      const field = { name, type: binding.type ?? (seen & TIME ? 'timestamp' : 'date') };
      const mayLoseTime = field.type === 'date' && seen & TIME;
      if (!(seen & UNUSUAL) && !mayLoseTime && !settings.missing) {
        return { field, value: `TRY_CAST(${raw.sql} AS ${sqlTypeOf(field)})` };
      }
      const orders = await ordersOf(binding, seen, context);
      const read = (clock: 'utc' | 'local'): string => {
        const written = timestampFrom(raw.sql, orders, settings, clock);
        return raw.json ? `coalesce(${written}, ${fromEpoch(raw.sql, raw.json)})` : `(${written})`;
      };
      const stamp = read(field.type === 'date' || spelling.localDay ? 'local' : 'utc');
      if (spelling.utcDay && seen & TIME) {
        await context.noteAny(binding, `CAST(${stamp} AS DATE) <> CAST(${read('local')} AS DATE)`, UTC_DAY);
      }
      const day = `CAST(${stamp} AS DATE)`;
      const [value, refusal] = mayLoseTime
        ? [`CASE WHEN ${day} = ${stamp} THEN ${day} END`, 'is not a date without a time']
        : [field.type === 'date' ? day : stamp, refusalOf(spelling.utcDay === undefined ? field.type : 'date')];
      const learnt = !settings.dateOrder && Object.keys(orders).length > 0;
      return {
        ...withSerialAdvice(parsed(field, raw.sql, value, settings, refusal), raw.sql),
        spelling: learnt ? { dateOrders: orders } : undefined,
      };
    },
  };
}
