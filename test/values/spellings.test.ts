import { beforeAll, describe, expect, it } from 'vitest';
import { csvOf, everyRoute, fileOf, fitLine, post, predictFile } from './routes.ts';

const DAY_OF_YEAR = { derive: { f: 'dayofyear(x)' } };

/**
 * Each model is trained on `cells` and predicts `means`, so a prediction shows what a value was read as. A missing value
 * gives the median. A request is the values sent and then what they mean, with any warning; or why they are refused.
 */
const SPELLINGS = {
  'plain numbers': {
    cells: ['1', '2.5', '40'],
    means: [1, 2.5, 40],
    requests: [
      [
        [' 7 ', '+1.5e2', '−2', '.5', '1.234', '1,234.5', "1'000", '$5', '(3.5)'],
        [7, 150, -2, 0.5, 1.234, 1234.5, 1000, 5, -3.5],
      ],
      [
        ['', 'NA', 'nan', 'NULL', '#N/A', '?', '-'],
        [2.5, 2.5, 2.5, 2.5, 2.5, 2.5, 2.5],
      ],
      [
        ['12,5', '1.234,5'],
        [12.5, 1234.5],
      ],
      [['20%'], [0.2], /not trained on percentages/],
      [['1,234'], /decimals or thousands/],
      [['1_000'], /not a (finite )?number/],
      [['inf'], /not a (finite )?number/],
      [[true], /not a (finite )?number/],
    ],
  },
  'decimal commas': {
    delimiter: ';',
    cells: ['12,50', '1.500,00', '2.000'],
    means: [12.5, 1500, 2000],
    requests: [
      [
        ['1.234', '12,50', '1,234', '1 000,5'],
        [1234, 12.5, 1.234, 1000.5],
      ],
      [['1.234'], [1234], /training data had decimal commas/],
      [
        ['1.234', '12.5'],
        [1.234, 12.5],
      ],
      [
        [1.234, 2.5, '1.234', '0,5'],
        [1.234, 2.5, 1234, 0.5],
      ],
    ],
  },
  money: {
    cells: ['$1,000.00', '($250.50)', '$3,000'],
    means: [1000, -250.5, 3000],
    requests: [
      [
        ['$1,234', 'USD 5', '-$2', '7'],
        [1234, 5, -2, 7],
      ],
      [['€5'], /not a number or an amount in \$/],
    ],
  },
  percentages: {
    cells: ['10%', '12.5 %', '-3%'],
    means: [0.1, 0.125, -0.03],
    requests: [
      [[20], [20], /trained on percentages/],
      [
        ['1.1%', '150%', 0.5],
        [0.011, 1.5, 0.5],
      ],
    ],
  },
  'zeros and ones': {
    cells: ['0', '1', '1'],
    means: [0, 1, 1],
    requests: [
      [
        [true, false, 'True', 'FALSE'],
        [1, 0, 1, 0],
      ],
    ],
  },
  booleans: {
    cells: ['True', 'false', 'TRUE'],
    means: [1, 0, 1],
    requests: [
      [
        ['yes', 'N', 't', '0', '1.0', '0.0', 'None'],
        [1, 0, 1, 0, 1, 0, 1],
      ],
      [['2'], /not true or false/],
    ],
  },
  'a list of missing values, and stray text': {
    data: { missing: ['-999', 'unknown'], strayText: 'missing' },
    cells: ['1', '2', '9', 'unknown', 'see note'],
    means: [1, 2, 9, 2, 2],
    noted: /"see note".* taken as missing/,
    requests: [
      [
        ['unknown', '-999', -999, '5'],
        [2, 2, 2, 5],
      ],
      [['5', '#DIV/0!'], [5, 2], /"#DIV\/0!".* taken as missing/],
    ],
  },
  'dates with the day first': {
    ...DAY_OF_YEAR,
    cells: ['13/01/2024', '01/02/2024', '05/03/2024'],
    means: [13, 32, 65],
    requests: [
      [
        ['03/02/2024', '3.2.24', '2024-02-03', '2024/2/3', '3 Feb 2024', 'February 3, 2024', 'NaT'],
        [34, 34, 34, 34, 34, 34, 32],
      ],
      [
        ['2024-02-03T00:00:00+01:00', '2024-02-03 23:30-0800', '3/2/2024 3:04 PM'],
        [34, 34, 34],
      ],
      [['02/03/2024', '02/13/2024'], [34, 44], /read as mdy, like the other dates/],
      [['30/02/2024'], /not a date/],
    ],
  },
  timestamps: {
    derive: { f: 'hour(x)' },
    cells: ['2024-01-31 01:00:00', '2024-01-31T05:00:00Z', '2024-01-31 12:00:00+02:00'],
    means: [1, 5, 10],
    requests: [
      [
        ['2024-01-31T00:30+01:00', '1/31/24 3:04 PM', '31 Jan 2024 07:00 GMT', 1706691600000],
        [23, 15, 7, 9],
      ],
      [['01/02/2024 10:00'], /the day or the month first/],
    ],
  },
  "Excel's count of days": {
    ...DAY_OF_YEAR,
    data: { columns: { x: 'date' }, dateFormat: 'excel' },
    cells: ['45292', '45323', '45400'],
    means: [1, 32, 109],
    requests: [
      [
        ['45293', 45294, '2024-01-04'],
        [2, 3, 4],
      ],
    ],
  },
};

const saying = (pattern) => (pattern ? expect.stringMatching(pattern) : '');

describe.each(Object.entries(SPELLINGS))('after training on %s', (_, spelling) => {
  const { cells, means, requests, delimiter = ',', noted, ...settings } = spelling;
  const label = (value) => String(value).replace('.', delimiter === ';' ? ',' : '.');
  const text = csvOf([['x', 'y'], ...cells.map((cell, at) => [cell, label(means[at])])], delimiter);
  let model;
  beforeAll(async () => {
    model = await fitLine(fileOf(text), settings);
  });

  it('the training file scores as it trained, as a file and as a body', async () => {
    const expected = { values: means, said: saying(noted) };
    expect(await predictFile(model, fileOf(text))).toEqual(expected);
    expect(post(model, 'mlflow', text, 'text/csv')).toEqual(expected);
  });

  it.each(requests)('every route reads %j as %s', async (...[values, meaning, warning]) => {
    const expected = Array.isArray(meaning) ? { values: meaning, said: saying(warning) } : { refused: saying(meaning) };
    const answers = await everyRoute(model, values);
    expect(answers).toEqual(Object.fromEntries(Object.keys(answers).map((route) => [route, expected])));
  });
});
