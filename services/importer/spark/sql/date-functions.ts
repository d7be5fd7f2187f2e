import { quoteValue } from '../../../../shared/base/errors.ts';
import { DAY } from '../../../../shared/model/expressions/calendar.ts';
import { CLOCK_UNITS } from '../../../../shared/model/expressions/operations/dates.ts';
import { call, type Expression, integer } from '../../../../shared/model/expressions/tree.ts';
import { alike, constantOf, orNull, unsupported, withOption } from '../../../../shared/table/expressions/build.ts';
import { boundariesBetween, EPOCH, sinceEpoch } from '../../../../shared/table/expressions/date-rules.ts';
import { asTimestamp } from '../../../../shared/table/expressions/intervals.ts';
import { unit } from '../../../../shared/table/expressions/types.ts';
import { fixed, generic, type SparkFunction, type SparkFunctions } from './signature.ts';
import { cast, isIntegral, isTemporal, type Mode, type Term } from './terms.ts';

const DEFAULT_PATTERN = 'yyyy-MM-dd HH:mm:ss';
const PATTERN_LETTERS = new Map(
  `yyyy=%Y yy=%y MMMM=%B MMM=%b MM=%m M=%-m dd=%d d=%-d DDD=%j D=%-j HH=%H H=%-H hh=%I h=%-I mm=%M m=%-M ss=%S s=%-S
   SSS=%g SSSSSS=%f a=%p EEEE=%A EEE=%a EE=%a E=%a`
    .split(/\s+/)
    .map((pair) => pair.split('=') as [string, string]),
);

/** Turns a Java date pattern into a strftime format. */
function formatOf(pattern: Expression | undefined, reading: boolean): string {
  const source = pattern ? String(constantOf(pattern, 'A date pattern')) : DEFAULT_PATTERN;
  if (reading && !source.includes('yyyy'))
    throw unsupported(`Reading dates by ${quoteValue(source)}, which has no full year,`);
  return source.replace(/'([^']*)'|([a-zA-Z])\2*|[%[\]{}#]/g, (piece, literal?: string) => {
    const code =
      piece === '%' ? '%%' : literal === undefined ? PATTERN_LETTERS.get(piece) : literal.replaceAll('%', '%%');
    if (!code) throw unsupported(`The date pattern ${quoteValue(piece)}`);
    return code;
  });
}

function readTime(value: Term, pattern: Term | undefined, mode: Mode): Expression {
  if (value.type !== 'VARCHAR') return cast(value, 'TIMESTAMP', mode).tree;
  return orNull(
    withOption('timestamp', 'spark_read_formatted', formatOf(pattern?.tree, true), value.tree),
    mode !== 'ansi',
  );
}

function toTime(type: 'DATE' | 'TIMESTAMP'): SparkFunction {
  return generic([1, 2], 'TIME_OR_TEXT VARCHAR', ([value, pattern], mode) =>
    cast(pattern ? { type: 'TIMESTAMP', tree: readTime(value, pattern, mode) } : value, type, mode),
  );
}

const INTERVAL_UNITS = new Map<string, [string, number]>([
  ['year', ['MONTHS', 12]],
  ['month', ['MONTHS', 1]],
  ['week', ['DAYS', 7 * DAY]],
  ['day', ['DAYS', DAY]],
  ...[...CLOCK_UNITS].map(([name, size]): [string, [string, number]] => [name, ['TIME', size]]),
]);

/** An interval of one unit: a count of months, or of microseconds that are or are not whole days. */
function interval([literal]: Term[]): Term {
  const source = String(constantOf(literal.tree, 'An interval'));
  const [, count, name = ''] = /^(-?\d+) +([a-z]+?)s?$/.exec(source.toLowerCase()) ?? [];
  const found = INTERVAL_UNITS.get(name);
  if (!found) throw unsupported(`The interval ${quoteValue(source)}`);
  return { type: `INTERVAL ${found[0]}`, tree: integer(Number(count) * found[1]) };
}

export function addToTime(op: 'add' | 'subtract', args: Term[], mode: Mode): Term {
  const [moment, amount] = op === 'add' && !isTemporal(args[0].type) ? args.toReversed() : args;
  const byDays = moment.type === 'DATE' && isIntegral(amount?.type);
  if (!isTemporal(moment.type) || !(byDays || amount?.type.startsWith('INTERVAL'))) {
    throw unsupported(`${op === 'add' ? 'Adding' : 'Subtracting'} ${args.map(({ type }) => type).join(' and ')}`);
  }
  const count = op === 'add' ? amount.tree : alike('negate', amount.tree);
  if (byDays) return { type: 'DATE', tree: alike('add_days', moment.tree, count) };
  const tree = alike(
    amount.type === 'INTERVAL MONTHS' ? 'add_months' : 'add_microseconds',
    asTimestamp(moment.tree),
    count,
  );
  return cast({ type: 'TIMESTAMP', tree }, amount.type === 'INTERVAL TIME' ? 'TIMESTAMP' : moment.type, mode);
}

const partOf = (name: string, moment: Expression) => withOption('integer', 'date_part', name, asTimestamp(moment));
const part = (name: string, from: string, offset = 0) =>
  fixed(from, 'INTEGER', ([moment]) =>
    offset ? alike('add', partOf(name, moment), integer(offset)) : partOf(name, moment),
  );

const PARTS: SparkFunctions = {
  year: part('year', 'DATE'),
  quarter: part('quarter', 'DATE'),
  month: part('month', 'DATE'),
  day: part('day', 'DATE'),
  dayofweek: part('dayofweek', 'DATE', 1),
  hour: part('hour', 'TIMESTAMP'),
  minute: part('minute', 'TIMESTAMP'),
};
const weekOfYear = part('week', 'DATE');
const dayOfYear = part('dayofyear', 'DATE');
const FIELDS = new Map(Object.entries({ ...PARTS, week: weekOfYear, doy: dayOfYear, dow: PARTS.dayofweek }));

const TRUNCATIONS = new Map([
  ...'year quarter month week day hour minute second'.split(' ').map((name) => [name, name] as const),
  ...Object.entries({ yyyy: 'year', yy: 'year', mon: 'month', mm: 'month', dd: 'day' }),
]);

function truncate(level: Expression, moment: Expression, allowed: RegExp): Expression {
  const given = String(constantOf(level, 'A unit'));
  const name = TRUNCATIONS.get(given.toLowerCase());
  if (!name || !allowed.test(name)) throw unsupported(`Truncating to ${quoteValue(given)}`);
  return withOption('timestamp', 'date_trunc', name, asTimestamp(moment));
}

const toDate = (moment: Expression) => call('date', 'cast', moment);

export const DATE_FUNCTIONS: SparkFunctions = {
  ...PARTS,
  dayofmonth: PARTS.day,
  second: part('second', 'TIMESTAMP'),
  weekday: part('isodow', 'DATE', -1),
  weekofyear: weekOfYear,
  dayofyear: dayOfYear,
  'date_part datepart': generic(2, 'VARCHAR TIMESTAMP', ([field, moment], mode) => {
    const name = String(constantOf(field.tree, 'A date part'));
    const found = FIELDS.get(name.toLowerCase());
    if (!found) throw unsupported(`The date part ${quoteValue(name)}`);
    return found.translate([moment], mode);
  }),
  interval: generic(1, 'VARCHAR', interval),
  'datediff date_diff': fixed('DATE DATE', 'INTEGER', ([end, start]) => boundariesBetween('day', start, end)),
  'date_add dateadd': fixed('DATE INTEGER', 'DATE', (args) => alike('add_days', ...args)),
  date_sub: fixed('DATE INTEGER', 'DATE', ([date, days]) => alike('add_days', date, alike('negate', days))),
  add_months: fixed('DATE INTEGER', 'DATE', ([date, months]) => toDate(alike('add_months', asTimestamp(date), months))),
  last_day: fixed('DATE', 'DATE', ([date]) => call('date', 'last_day', asTimestamp(date))),
  date_trunc: fixed('VARCHAR TIMESTAMP', 'TIMESTAMP', ([level, moment]) => truncate(level, moment, /./)),
  trunc: fixed('DATE VARCHAR', 'DATE', ([date, level]) => toDate(truncate(level, date, /year|quarter|month|week/))),
  to_date: toTime('DATE'),
  to_timestamp: toTime('TIMESTAMP'),
  'unix_timestamp to_unix_timestamp': generic([1, 2], 'TIME_OR_TEXT VARCHAR', ([value, pattern], mode) => ({
    type: 'BIGINT',
    tree: alike('quotient', sinceEpoch(readTime(value, pattern, mode)), unit(6)),
  })),
  from_unixtime: fixed('BIGINT VARCHAR?', 'VARCHAR', ([seconds, pattern]) =>
    withOption(
      'string',
      'strftime',
      formatOf(pattern, false),
      alike('add_microseconds', EPOCH, alike('multiply', seconds, unit(6))),
    ),
  ),
  date_format: fixed('TIMESTAMP VARCHAR', 'VARCHAR', ([moment, pattern]) =>
    withOption('string', 'strftime', formatOf(pattern, false), moment),
  ),
};
