import { DAY, daysOf, HOUR, isDate, MINUTE, Moment, putDate, putTimestamp, SECOND } from '../calendar.ts';
import { define, type Operation, type Outcome, putText } from '../operation.ts';
import { stripSpace, unreadable, unsupportedSpelling } from './casts.ts';
import { formatter } from './date-format.ts';

const TIMESTAMP_TEXT =
  /^(\d{2,4})([-/])(\d\d?)\2(\d\d?)(?:[T ](\d\d?):(\d\d?)(?::(\d\d?)(?:\.(\d+))?(?:Z|[+-]\d\d(?::?\d\d)?| UTC)?)?)?$/;
/** Other text that begins like a date, or is one of DuckDB's words for one. */
const RARE_TEXT = /^-?(?:\d+([-/\\ ])\d\d?\1\d\d?(?!\d)|inf|epoch)/i;

const moment = new Moment();
const writeDate = formatter('%Y-%m-%d');
const writeTimestamp = formatter('%Y-%m-%d %H:%M:%S');

/** As in DuckDB, an offset from UTC is read and ignored. */
function readTime(out: Float64Array, row: number, given: string, type: 'DATE' | 'TIMESTAMP'): Outcome {
  const text = stripSpace(given);
  const match = TIMESTAMP_TEXT.exec(text);
  if (!match) return RARE_TEXT.test(text) ? unsupportedSpelling(given, type) : unreadable(given, type);
  const [year, month, day, hour, minute, second] = [1, 3, 4, 5, 6, 7].map((at) => Number(match[at] ?? 0));
  if (!isDate(year, month, day)) return unreadable(given, type);
  if (type === 'DATE') return putDate(out, row, daysOf(year, month, day));
  const time = hour * HOUR + minute * MINUTE + second * SECOND + Number((match[8] ?? '').padEnd(6, '0').slice(0, 6));
  if (time > DAY || minute > 59 || second > 59) return unreadable(given, type);
  return putTimestamp(out, row, daysOf(year, month, day) * DAY, time);
}

export const DATE_CASTS: Operation[] = [
  define('cast', ['string'], 'date', (out, i, a) => readTime(out, i, a[i], 'DATE')),
  define('cast', ['string'], 'timestamp', (out, i, a) => readTime(out, i, a[i], 'TIMESTAMP')),
  define('cast', ['date'], 'string', (out, i, a) => putText(out, i, writeDate(moment.moveTo(a[i] | 0)))),
  define('cast', ['timestamp'], 'string', (out, i, a) => {
    const { microsecond } = moment.read(a, i);
    const fraction = microsecond ? `.${String(microsecond).padStart(6, '0').replace(/0+$/, '')}` : '';
    return putText(out, i, writeTimestamp(moment) + fraction);
  }),
];
