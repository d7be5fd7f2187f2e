import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cellValue, cellWriter } from './convert.ts';
import { recordReader } from './records.ts';
import { formatTimestamp, parseTimestamp } from './time.ts';
import { allocateColumn } from './types.ts';

function convert(type, value) {
  const column = allocateColumn({ name: 'x', type, size: 2 }, 1);
  const problem = cellWriter(column)(0, value);
  return { problem, value: cellValue(column, 0) };
}

describe('converting a value', () => {
  it.each([
    ['double', ' 1.5e2 ', 150],
    ['double', '', null],
    ['double', null, null],
    ['float', 0.1, Math.fround(0.1)],
    ['integer', '007', 7],
    ['integer', '3.0', 3],
    ['boolean', 'TRUE', true],
    ['boolean', 0, false],
    ['string', 12, '12'],
    ['string', ' a ', ' a '],
    ['timestamp', '2016-01-06 12:09:13', '2016-01-06T12:09:13'],
    ['timestamp', '2016-01-06T00:30:00.25+01:00', '2016-01-05T23:30:00.25'],
    ['timestamp', 1452082153000, '2016-01-06T12:09:13'],
    ['timestamp', '9999-12-31 23:59:59', '9999-12-31T23:59:59'],
    ['date', '2016-02-29', '2016-02-29'],
    ['tokens', ['a', 'b'], ['a', 'b']],
    ['vector', ['1', null], [1, null]],
  ])('reads the %s %j as %j', (type, given, value) => {
    expect(convert(type, given)).toEqual({ problem: undefined, value });
  });

  it.each([
    ['double', 'abc', 'not a number'],
    ['double', '0x10', 'not a number'],
    ['double', '1,234', 'decimals or thousands'],
    ['double', 'Infinity', 'not a number'],
    ['double', '1e999', 'not a finite number'],
    ['double', false, 'not a number'],
    ['double', [], 'an array is not a number'],
    ['float', 1e300, 'too large'],
    ['integer', 1.5, 'not a whole number'],
    ['integer', '9007199254740993', 'too large'],
    ['boolean', 2, 'not true or false'],
    ['string', {}, 'not text'],
    ['string', 2 ** 60, 'send it as text'],
    ['timestamp', '2015-02-29', 'not a date'],
    ['timestamp', '2016-13-01', 'not a date'],
    ['timestamp', '01/02/2016', 'the day or the month first'],
    ['timestamp', 1452082153, 'epoch milliseconds'],
    ['tokens', 'a b', 'not an array of strings'],
    ['vector', [1], 'takes 2'],
    ['vector', [1, 'x'], 'element 1'],
  ])('refuses the %s %j', (type, given, cause) => {
    expect(convert(type, given)).toEqual({ problem: expect.stringContaining(cause), value: null });
  });

  it('reads and writes times as Date does', () => {
    const dates = fc.date({ min: new Date('1700-01-01'), max: new Date('2250-01-01'), noInvalidDate: true });
    const property = fc.property(dates, (date) => {
      const micros = parseTimestamp(date.toISOString());
      expect(micros).toBe(date.getTime() * 1000);
      expect(parseTimestamp(formatTimestamp(micros))).toBe(micros);
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});

describe('reading records', () => {
  const read = recordReader([
    { name: 'fareAmount', type: 'double' },
    { name: 'constructor', type: 'string' },
  ]);

  it('names each absent field, and a likely misspelling', () => {
    expect(read([{ fareAmout: 1 }, 5]).problems).toMatchObject([
      { row: 0, column: 'fareAmount', message: expect.stringContaining('"fareAmout"') },
      { row: 0, column: 'constructor', message: expect.stringContaining('absent') },
      { row: 1, message: expect.stringContaining('not 5') },
    ]);
  });

  it('reads more rows than its kept buffers hold', () => {
    const { frame, problems } = read(
      Array.from({ length: 20_000 }, (_, row) => ({ fareAmount: row, constructor: null })),
    );
    expect(problems).toEqual([]);
    expect(frame.columns.get('fareAmount').values[19_999]).toBe(19_999);
  });
});
