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
    `string '\\d{4}-\\d\\d-\\d\\d[^']*' to (INT64|DOUBLE)`,
    `type ${NUMBER} and (type )?(DATE|TIMESTAMP)`,
  ].join('|'),
);

/** An error's message, with advice if it is that of a number where a date was needed. */
export function withDateAdvice(message: string): string {
  if (!NUMBER_FOR_DATE.test(message)) return message;
  const cause = message.replace(/ You might need to add .*/s, '').replace(/\.$/, '');
  return `${cause}. A number is used as a date here. ${NUMBERS_AS_DATES}`;
}
