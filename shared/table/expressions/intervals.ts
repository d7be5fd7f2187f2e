import { DAY, HOUR, MINUTE, SECOND } from '../../model/expressions/calendar.ts';
import { call, constant, type Expression, integer } from '../../model/expressions/tree.ts';
import type { Bound, Interval } from './bind.ts';
import { alike, double, fold, unsupported, whenPresent } from './build.ts';
import type { Lower } from './rule.ts';
import { convert, fit } from './types.ts';

const ZERO = integer(0);

/** The functions behind `INTERVAL n UNIT`: the count each adds to, and by how much. */
export const INTERVAL_UNITS: ReadonlyMap<string, [keyof Interval, number]> = new Map([
  ['to_years', ['months', 12]],
  ['to_quarters', ['months', 3]],
  ['to_months', ['months', 1]],
  ['to_weeks', ['days', 7]],
  ['to_days', ['days', 1]],
  ['to_hours', ['microseconds', HOUR]],
  ['to_minutes', ['microseconds', MINUTE]],
  ['to_seconds', ['microseconds', SECOND]],
  ['to_milliseconds', ['microseconds', 1000]],
  ['to_microseconds', ['microseconds', 1]],
]);

export function isZero(count: Expression): boolean {
  return 'value' in count && count.value === 0;
}

function each(count: (part: keyof Interval) => Expression): Interval {
  return {
    months: fold(fit(count('months'), 'INTEGER')),
    days: fold(fit(count('days'), 'INTEGER')),
    microseconds: fold(count('microseconds')),
  };
}

const times = (count: Expression, factor: number) => (factor === 1 ? count : alike('multiply', count, integer(factor)));
const over = (count: Expression, divisor: number) => alike('quotient', count, integer(divisor));
const modulo = (count: Expression, divisor: number) => alike('remainder', count, integer(divisor));

export function negated(interval: Interval): Interval {
  return each((part) => alike('negate', interval[part]));
}

export function asTimestamp(value: Expression): Expression {
  return value.type === 'date' ? call('timestamp', 'cast', value) : value;
}

/** Intervals are not stored: each becomes three integer expressions. It is null when any of them is. */
export function lowerInterval(node: Bound, lower: Lower): Interval {
  if (node.interval) return node.interval;
  const { name, args } = node;
  const unit = INTERVAL_UNITS.get(name);
  if (unit) {
    const count = lower(args[0]);
    const scaled =
      count.type === 'double'
        ? convert(alike('multiply', count, double(unit[1])), 'DOUBLE', 'BIGINT')
        : times(count, unit[1]);
    return each((part) => (part === unit[0] ? scaled : ZERO));
  }
  if (name === 'OPERATOR_CAST' && args[0].type === 'NULL') return each(() => constant('integer', null));
  if (name === '-' && args[0].type === 'TIMESTAMP') {
    const gap = call('integer', 'microseconds_between', lower(args[1]), lower(args[0]));
    return { months: ZERO, days: over(gap, DAY), microseconds: modulo(gap, DAY) };
  }
  const [a, b] = args.filter((arg) => arg.type === 'INTERVAL').map((arg) => lowerInterval(arg, lower));
  if (name === '-' && !b) return negated(a);
  if (name === '+' || name === '-') return each((part) => alike(name === '+' ? 'add' : 'subtract', a[part], b[part]));
  const factor = args.find((arg) => arg.type === 'BIGINT');
  if (name === '*' && factor) return each((part) => alike('multiply', a[part], lower(factor)));
  throw unsupported(`An INTERVAL made by ${name.replace(/^OPERATOR_|_EXPR$/, '')}`);
}

/** Months are added first, then days, then time. */
export function shift(moment: Expression, interval: Interval): Expression {
  const parts = (['months', 'days', 'microseconds'] as const).filter((part) => !isZero(interval[part]));
  return parts.reduce((sum, part) => alike(`add_${part}`, sum, interval[part]), asTimestamp(moment));
}

/** The length by which intervals compare, with months of 30 days. */
export function lengthOf({ months, days, microseconds }: Interval): Expression {
  return alike('add', times(alike('add', times(months, 30), days), DAY), microseconds);
}

/** In seconds, with years of 365.25 days and months of 30. */
export function epochOf({ months, days, microseconds }: Interval): Expression {
  const ofMonths = alike('add', times(over(months, 12), 31_557_600), times(modulo(months, 12), 30 * 86_400));
  const whole = convert(alike('add', ofMonths, times(days, 86_400)), 'BIGINT', 'DOUBLE');
  return alike('add', whole, convert(microseconds, 'DECIMAL(18,6)', 'DOUBLE'));
}

const PARTS: Record<string, (interval: Interval) => Expression> = {
  year: ({ months }) => over(months, 12),
  month: ({ months }) => modulo(months, 12),
  day: ({ days }) => days,
  hour: ({ microseconds }) => over(microseconds, HOUR),
  minute: ({ microseconds }) => over(modulo(microseconds, HOUR), MINUTE),
  second: ({ microseconds }) => over(modulo(microseconds, MINUTE), SECOND),
};

export function partOf(interval: Interval, part: string): Expression {
  if (!Object.hasOwn(PARTS, part)) throw unsupported(`The ${part} of an INTERVAL`);
  return whenPresent(Object.values(interval), PARTS[part](interval));
}
