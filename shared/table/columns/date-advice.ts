import { EXCEL } from '../../model/frame/date-text.ts';

const DECLARE = 'Declare the column a date under data.columns, and set data.dateFormat to';

export const TEXT_AS_DATES = `${DECLARE} its pattern, such as "%d %B %Y".`;
export const NUMBERS_AS_DATES = `${DECLARE} ${EXCEL.format} for Excel's count of days (45292 is 2024-01-01), or to a pattern such as "%Y%m%d".`;

const NUMBER = '(BIGINT|DOUBLE)';
const DATE_FUNCTION = '(year|quarter|month|week|day|hour|iso|date|epoch|strftime|last_day|time_bucket)\\w*';
const NUMBER_FOR_DATE = new RegExp(
  [
    `argument types '(\\w+\\.)?${DATE_FUNCTION}\\([^)]*${NUMBER}`,
    `${NUMBER} -> (DATE|TIMESTAMP)`,
    `type ${NUMBER} and (type )?(DATE|TIMESTAMP)`,
  ].join('|'),
);

/** What to add to one of DuckDB's errors, if it is that of a number where a date was needed. */
export function dateAdvice(message: string): string {
  return NUMBER_FOR_DATE.test(message) ? ` A number is used as a date here. ${NUMBERS_AS_DATES}` : '';
}
