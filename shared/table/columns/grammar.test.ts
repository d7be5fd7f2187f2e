import fc from 'fast-check';
import { expect, it } from 'vitest';
import { formatReader, parseTime, separatorOf } from '../../model/frame/date-text.ts';
import { MARK_CLUES, markClues, parseNumber, splitAmount } from '../../model/frame/number-text.ts';
import { literal } from '../sql.ts';
import { inSession } from '../table.support.ts';
import { byOwnFormat, timestampFrom } from './date-spellings.ts';
import { numberFrom, seenIn } from './number-spellings.ts';

// Files are read in SQL and requests in JavaScript. These run both over text that is, or nearly is, a number or a date.

const oneOf = (...texts) => fc.constantFrom(...texts);
const joined = (...parts) => fc.tuple(...parts).map((pieces) => pieces.join('').trim());
const distinct = (arbitrary) => [...new Set(fc.sample(arbitrary, { seed: 1, numRuns: 6000 }))];

/** For each text, the values of SQL expressions over `cell`. */
async function inSql(texts, expressions) {
  const columns = expressions.map((sql, at) => `CAST(${sql} AS DOUBLE) AS v${at}`);
  const query = `SELECT ${columns} FROM (SELECT unnest(string_split(${literal(texts.join('\n'))}, chr(10))) AS cell)`;
  return (await inSession((session) => session.all(query))).map(Object.values);
}

function expectSame(texts, fromSql, read, atLeast) {
  const orNull = (value) => (Number.isFinite(value) ? value + 0 : null);
  const differing = texts
    .map((text, at) => ({ text, file: fromSql[at].map(orNull), request: read(text).map(orNull) }))
    .filter(({ file, request }) => String(file) !== String(request));
  expect(differing.slice(0, 10)).toEqual([]);
  expect(fromSql.filter(([first]) => first !== null).length).toBeGreaterThan(atLeast);
}

it('numbers mean the same in a file as in a request', async () => {
  const digits = oneOf('', '0', '1', '12', '07', '123', '234', '500', '1234');
  const between = oneOf('', '', '.', '.', ',', ',', ' ', "'", '\u00a0', '_');
  const texts = distinct(
    joined(
      oneOf('', '', '', '', '-', '+', '−', '$', '-$', '$-', '$ ', '(', '($', '$(', 'EUR ', 'R$'),
      ...[digits, between, digits, oneOf('', '', '', '.', ','), digits],
      oneOf('', '', '', '', '', '', '%', ' %', ' €', ')', '%)', 'e3', 'E-2', 'e999', 'x'),
    ),
  );
  const cells = { text: 'cell', isTypedFraction: 'false', amounts: true };
  const units = ['%', '$', '€', 'EUR', 'R$'];
  const allClues = Object.values(MARK_CLUES).reduce((bits, bit) => bits | bit);
  const fromSql = await inSql(texts, [
    numberFrom(cells, { mark: '.', units }),
    numberFrom(cells, { mark: ',', units }),
    `(${seenIn(cells, {}, false)}) & ${allClues}`,
  ]);
  const read = (text) => {
    const amount = splitAmount(text);
    return [parseNumber(amount, '.'), parseNumber(amount, ','), markClues(amount.number)];
  };
  expectSame(texts, fromSql, read, 500);
});

it('dates mean the same in a file as in a request', async () => {
  const part = oneOf('1', '02', '2', '12', '13', '29', '31', '00', '68', '69');
  const year = oneOf('2024', '1999', '2023', '24', '69');
  const name = oneOf('Jan', 'FEB', 'march', 'Sept', 'May', 'October');
  const separator = oneOf('-', '/', '.');
  const day = fc.oneof(
    separator.chain((mark) => joined(year, oneOf(mark), part, oneOf(mark, mark, '/'), part)),
    separator.chain((mark) => joined(part, oneOf(mark), part, oneOf(mark, mark, '-'), year)),
    joined(part, oneOf(' ', '-'), name, oneOf(' ', '-'), year),
    joined(name, oneOf(' '), part, oneOf(', ', ' '), year),
  );
  const time = fc
    .tuple(
      oneOf('T', 't', ' ', ', ', '  '),
      oneOf('0:00', '00:30:15', '12:00', '3:04:05.5', '23:59:59,123456789', '24:00:00', '13:60', '10:10:60'),
      oneOf('', '', '', ' PM', 'am'),
      oneOf('', '', 'Z', 'z', ' UTC', ' GMT', '+01:00', '-0530', ' +14', '-00:30', '+25:00'),
    )
    .map((pieces) => pieces.join(''));
  const texts = distinct(joined(day, fc.oneof(oneOf(''), time)));
  const ways = [
    ['dmy', 'utc'],
    ['mdy', 'local'],
    ['ymd', 'utc'],
  ];
  const fromSql = await inSql(
    texts,
    ways.map(
      ([order, clock]) => `epoch_us(${timestampFrom('cell', { '/': order, '-': order, '.': order }, {}, clock)})`,
    ),
  );
  const read = (text) =>
    ways.map(([order, clock]) => {
      const { local, offset } = parseTime(text, separatorOf(text) && order);
      return clock === 'utc' ? local - offset : local;
    });
  expectSame(texts, fromSql, read, 500);
});

it('a dateFormat means the same in a file as in a request', async () => {
  const texts = [
    '20240131',
    '20240231',
    '45292',
    '45292,75',
    '60',
    '31 January 2024',
    '2024-032',
    '31/01/2024 10:00 +0130',
  ];
  const formats = ['%Y%m%d', 'excel', '%d %B %Y', '%d/%m/%Y %H:%M %z'];
  const fromSql = await inSql(
    texts,
    formats.map((dateFormat) => `epoch_us(${byOwnFormat('cell', { dateFormat })})`),
  );
  const read = (text) => formats.map((format) => formatReader(format)(text)).map((time) => time?.local - time?.offset);
  expectSame(texts, fromSql, read, 0);
  expect(fromSql[3][1]).toBe(Date.parse('2024-01-01T18:00Z') * 1000);
});
