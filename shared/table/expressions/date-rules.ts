import { quoteValue } from '../../base/errors.ts';
import { DAY, daysOf } from '../../model/expressions/calendar.ts';
import { CLOCK_UNITS } from '../../model/expressions/operations/dates.ts';
import { call, constant, type Expression, integer } from '../../model/expressions/tree.ts';
import type { Bound } from './bind.ts';
import { alike, constantOf, orNull, unsupported, whenPresent, withOption } from './build.ts';
import { asTimestamp, epochOf, isZero, lengthOf, lowerInterval, partOf } from './intervals.ts';
import { built, type Lower, type Rule, type Rules } from './rule.ts';
import { fit } from './types.ts';

export const EPOCH = constant('timestamp', 0);

/** Each part's name, then DuckDB's other spellings of it. */
const PART_NAMES = [
  'millennium millennia millenniums mil mils millenium',
  'century centuries cent c',
  'decade decades dec decs',
  'year years y yr yrs',
  'isoyear',
  'quarter quarters',
  'month months mon mons',
  'week weeks w weekofyear',
  'yearweek',
  'day days d dayofmonth',
  'dayofyear doy',
  'dayofweek dow weekday',
  'isodow',
  'hour hours h hr hrs',
  'minute minutes m min mins',
  'second seconds s sec secs',
  'millisecond milliseconds ms msec msecs',
  'microsecond microseconds us usec usecs',
].map((names) => names.split(' '));

function unitOf(argument: Expression): string {
  const given = String(constantOf(argument, 'A date part'));
  const names = PART_NAMES.find((spellings) => spellings.includes(given.toLowerCase()));
  if (!names) throw unsupported(`The date part ${quoteValue(given)}`);
  return names[0];
}

function momentOf(node: Bound, lower: Lower): Expression {
  return node.type === 'TIME' ? alike('add_microseconds', EPOCH, lower(node)) : asTimestamp(lower(node));
}

function extract(part: string, source: Bound, lower: Lower): Expression {
  if (source.type === 'INTERVAL') return partOf(lowerInterval(source, lower), part);
  return withOption('integer', 'date_part', part, momentOf(source, lower));
}

const part =
  (name: string): Rule =>
  ({ args }, lower) =>
    extract(name, args[0], lower);

export function boundariesBetween(unit: string, start: Expression, end: Expression): Expression {
  if (unit === 'week') return alike('quotient', boundariesBetween('day', start, end), integer(7));
  return withOption('integer', 'date_diff', unit, asTimestamp(start), asTimestamp(end));
}

const MONTHS_IN = new Map(
  Object.entries({ month: 1, quarter: 3, year: 12, decade: 120, century: 1200, millennium: 12_000 }),
);
const MICROSECONDS_IN = new Map([...CLOCK_UNITS, ['day', DAY], ['week', 7 * DAY]]);

function wholeUnitsBetween(unit: string, start: Expression, end: Expression): Expression {
  const size = MONTHS_IN.get(unit) ?? MICROSECONDS_IN.get(unit);
  if (!size) throw unsupported(`date_sub in the unit ${unit}`);
  const op = MONTHS_IN.has(unit) ? 'months_between' : 'microseconds_between';
  return alike('quotient', call('integer', op, asTimestamp(start), asTimestamp(end)), integer(size));
}

export function sinceEpoch(moment: Expression): Expression {
  return call('integer', 'microseconds_between', EPOCH, asTimestamp(moment));
}

/** Buckets count from Monday 2000-01-03. */
const timeBucket: Rule = ({ args, type }, lower) => {
  const width = lowerInterval(args[0], lower);
  if (args.length > 2) return undefined;
  if (!isZero(width.months)) throw unsupported('time_bucket by months', 'Use date_trunc.');
  const span = Number(constantOf(lengthOf(width), 'A bucket width'));
  if (span <= 0) throw unsupported('A bucket width that is not positive');
  const origin = constant('timestamp', daysOf(2000, 1, 3) * DAY);
  const elapsed = call('integer', 'microseconds_between', origin, momentOf(args[1], lower));
  const start = alike(
    'add_microseconds',
    origin,
    alike('multiply', alike('quotient_floor', elapsed, integer(span)), integer(span)),
  );
  return type === 'DATE' ? call('date', 'cast', start) : start;
};

const makeDate = (...parts: Expression[]) => call('date', 'make_date', ...parts.map((value) => fit(value, 'INTEGER')));
const format = (pattern: string, moment: Expression) => withOption('string', 'strftime', pattern, asTimestamp(moment));
const strptime = (lenient: boolean) =>
  built((value, pattern) =>
    orNull(withOption('timestamp', 'strptime', String(constantOf(pattern, 'A format')), value), lenient),
  );

export const DATE_RULES: Rules = {
  ...Object.fromEntries(PART_NAMES.map(([name]) => [name, part(name)])),
  dayofmonth: part('day'),
  weekday: part('dayofweek'),
  weekofyear: part('week'),
  'date_part datepart': ({ args }, lower) => extract(unitOf(lower(args[0])), args[1], lower),
  'date_trunc datetrunc': built((unit, moment) =>
    withOption('timestamp', 'date_trunc', unitOf(unit), asTimestamp(moment)),
  ),
  'date_diff datediff': ({ args }, lower) =>
    boundariesBetween(unitOf(lower(args[0])), momentOf(args[1], lower), momentOf(args[2], lower)),
  'date_sub datesub': ({ args }, lower) =>
    wholeUnitsBetween(unitOf(lower(args[0])), momentOf(args[1], lower), momentOf(args[2], lower)),
  epoch: ({ args: [source] }, lower) =>
    source.type === 'INTERVAL'
      ? epochOf(lowerInterval(source, lower))
      : call('double', 'epoch', momentOf(source, lower)),
  epoch_us: ({ args }, lower) => sinceEpoch(momentOf(args[0], lower)),
  epoch_ms: ({ args, type }, lower) =>
    type === 'TIMESTAMP'
      ? alike('add_microseconds', EPOCH, alike('multiply', lower(args[0]), integer(1000)))
      : alike('quotient', sinceEpoch(momentOf(args[0], lower)), integer(1000)),
  make_date: built((...parts) =>
    parts.length === 3 ? makeDate(...parts) : alike('add_days', constant('date', 0), parts[0]),
  ),
  make_time: built((...parts) => call('integer', 'make_time', ...parts)),
  make_timestamp: built((...parts) => {
    if (parts.length === 1) return alike('add_microseconds', EPOCH, parts[0]);
    const time = call('integer', 'make_time', ...parts.slice(3));
    return whenPresent(parts, alike('add_microseconds', asTimestamp(makeDate(...parts.slice(0, 3))), time));
  }),
  last_day: built((moment) => call('date', 'last_day', asTimestamp(moment))),
  dayname: built((moment) => format('%A', moment)),
  monthname: built((moment) => format('%B', moment)),
  strftime: built((a, b) => {
    const [moment, pattern] = a.type === 'string' ? [b, a] : [a, b];
    return format(String(constantOf(pattern, 'A format')), moment);
  }),
  strptime: strptime(false),
  try_strptime: strptime(true),
  time_bucket: timeBucket,
};
