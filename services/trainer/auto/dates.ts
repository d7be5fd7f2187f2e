import { identifier, literal } from '../../../shared/table/index.ts';
import type { Choice, Derived } from './choice.ts';
import { namesTime } from './names.ts';
import { type ColumnSummary, isWhole, sortedNumbers } from './summary.ts';

const DAY_MS = 86_400_000;
/** Of the different values, so that one common word for "no date" does not count against the rest. */
const MIN_MATCHING = 0.8;
/** From 1990 to 2050, in seconds. */
const EPOCH_RANGE = [631_152_000, 2_524_608_000];

interface Part {
  suffix: string;
  sql: string;
  of(date: Date): number;
  /** Whether its values repeat, so that a linear model needs it as a category. */
  cyclic?: boolean;
}

const PARTS: Part[] = [
  { suffix: 'year', sql: 'year', of: (date) => date.getUTCFullYear() },
  { suffix: 'month', sql: 'month', of: (date) => date.getUTCMonth(), cyclic: true },
  { suffix: 'day', sql: 'day', of: (date) => date.getUTCDate() },
  { suffix: 'weekday', sql: 'isodow', of: (date) => date.getUTCDay(), cyclic: true },
  { suffix: 'hour', sql: 'hour', of: (date) => date.getUTCHours(), cyclic: true },
  { suffix: 'minute', sql: 'minute', of: (date) => date.getUTCMinutes() },
];

const YEAR = '((?:19|20)\\d\\d)';
const MONTH = '(0[1-9]|1[0-2])';
const DAY = '(0[1-9]|[12]\\d|3[01])';

/** What the reader leaves as text or numbers, if only for other text among them. Each captures year, month and so on. */
const SPELLINGS: [format: string, pattern: RegExp][] = [
  ['%Y-%m-%d', new RegExp(`^${YEAR}-${MONTH}-${DAY}$`)],
  ['%Y-%m-%d %H:%M:%S', new RegExp(`^${YEAR}-${MONTH}-${DAY} (\\d\\d):(\\d\\d):\\d\\d$`)],
  ['%Y-%m', new RegExp(`^${YEAR}-${MONTH}$`)],
  ['%Y/%m', new RegExp(`^${YEAR}/${MONTH}$`)],
  ['%Y%m%d', new RegExp(`^${YEAR}${MONTH}${DAY}$`)],
  ['%Y%m%dT%H%M%S', new RegExp(`^${YEAR}${MONTH}${DAY}T(\\d\\d)(\\d\\d)\\d\\d$`)],
];

function expand(time: string, milliseconds: number[], linear: boolean, what: string): Choice {
  const dates = milliseconds.map((value) => new Date(value));
  const varying = PARTS.filter(({ of }) => dates.some((date) => of(date) !== of(dates[0])));
  const has = (suffix: string): boolean => varying.some((part) => part.suffix === suffix);
  // In monthly data the weekday is that of the first of the month, which means nothing.
  const parts = varying.filter(({ suffix }) => suffix !== 'weekday' || has('day'));
  const derived = parts.map(
    ({ suffix, sql, cyclic }): Derived => ({
      suffix,
      sql: `${sql}(${time})`,
      kind: linear && cyclic ? 'categorical' : 'numeric',
    }),
  );
  // Within one year it would only repeat the trend.
  if (!linear && has('year') && has('day')) {
    derived.push({ suffix: 'dayofyear', sql: `dayofyear(${time})`, kind: 'numeric' });
  }
  const listed = derived.map(({ suffix }) => suffix).join(', ');
  derived.push({ suffix: 'trend', sql: `epoch(${time}) / 86400`, kind: 'numeric' });
  return { kinds: [], derived, time, reason: `${what}, used as ${listed ? `${listed} and ` : ''}a trend` };
}

function spelledDates(column: ColumnSummary, linear: boolean): Choice | undefined {
  const texts = [...column.counts.keys()].map(String);
  const found = SPELLINGS.find(
    ([, pattern]) => texts.filter((text) => pattern.test(text)).length >= texts.length * MIN_MATCHING,
  );
  if (!found) return undefined;
  const [format, pattern] = found;
  const milliseconds = texts.flatMap((cell) => {
    const [, year, month, day = 1, hour = 0, minute = 0] = pattern.exec(cell)?.map(Number) ?? [];
    return year === undefined ? [] : Date.UTC(year, month - 1, day, hour, minute);
  });
  const name = identifier(column.name);
  const text = column.type === 'string' ? name : `CAST(TRY_CAST(${name} AS BIGINT) AS VARCHAR)`;
  const choice = expand(
    `try_strptime(${text}, ${literal(format)})`,
    milliseconds,
    linear,
    `dates written as ${format}`,
  );
  return column.type === 'string' && milliseconds.length < texts.length ? { ...choice, type: 'string' } : choice;
}

function epochTimes(column: ColumnSummary, linear: boolean): Choice | undefined {
  const values = sortedNumbers(column);
  const [from, to] = EPOCH_RANGE;
  const perSecond = [1, 1000].find((unit) => values[0] >= from * unit && values[values.length - 1] <= to * unit);
  if (perSecond === undefined) return undefined;
  const time = `epoch_ms(CAST(${identifier(column.name)} AS BIGINT)${perSecond === 1 ? ' * 1000' : ''})`;
  const milliseconds = Array.from(values, (value) => (value * 1000) / perSecond);
  return expand(time, milliseconds, linear, `${perSecond === 1 ? '' : 'milli'}seconds since 1970`);
}

/** The parts that vary, and a trend. Undefined unless the column holds dates or times. */
export function chooseForDates(column: ColumnSummary, linear: boolean): Choice | undefined {
  const { name, type } = column;
  if (type === 'date' || type === 'timestamp') {
    const milliseconds = Array.from(sortedNumbers(column), (value) =>
      type === 'date' ? value * DAY_MS : value / 1000,
    );
    return expand(identifier(name), milliseconds, linear, `a ${type}`);
  }
  if (type === 'string') return spelledDates(column, linear);
  if (!namesTime(name) || !isWhole(column)) return undefined;
  return spelledDates(column, linear) ?? epochTimes(column, linear);
}
