import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../shared/base/random.ts';
import { explainedOf } from './association.ts';
import { chooseForColumn } from './columns.ts';
import { findLeaks } from './leaks.ts';
import { summarizeColumn } from './summary.ts';
import { guessTask } from './task.ts';

const random = seededRandom(3);
const below = (limit) => Math.floor(random() * limit);
const pick = (values) => values[below(values.length)];

function column(name, cell, rows = 600, type = undefined) {
  const cells = Array.from({ length: rows }, (_, row) => cell(row));
  if (cells.some((value) => typeof value === 'string'))
    return summarizeColumn(name, { type: 'string', values: cells }, rows);
  const values = Float64Array.from(cells, (value) => value ?? Number.NaN);
  const whole = cells.every((value) => value === null || Number.isInteger(value));
  return summarizeColumn(
    name,
    { type: type ?? (whole ? 'integer' : 'double'), values, nulls: new Uint8Array(rows) },
    rows,
  );
}

function uses(summary, linear = false) {
  const { kinds, derived = [] } = chooseForColumn(summary, { columns: [summary.name], linear, explained: () => 0 });
  return [...kinds, ...derived.map(({ suffix }) => suffix)].join(' ');
}

const poisson = (mean) => {
  let count = 0;
  for (let product = random(); product > Math.exp(-mean); product *= random()) count++;
  return count;
};

describe('a column', () => {
  it.each([
    ['Order', (row) => row + 1],
    ['Order', (row) => ((row * 7919) % 751) + 1],
    ['instant', (row) => 100_000 + row],
    ['column0', (row) => row % 50],
    ['customerID', () => below(1e9)],
    ['userid', () => below(1e9)],
    ['Account No', () => 1e9 + below(1e9)],
    ['ref', (row) => `C${1000 + row}`],
    ['ref', (row) => `customer ${row}`],
    ['token', () => below(1e15).toString(36)],
    ['version', () => 3],
    ['notes', () => null],
  ])('named %s is left out (%#)', (name, cell) => {
    expect(uses(column(name, cell))).toBe('');
  });

  it.each([
    ['population', () => below(1e8), 'numeric'],
    ['amount paid', () => below(1e8), 'numeric'],
    ['price', () => 500 + below(3000), 'numeric'],
    ['year', (row) => 1400 + row, 'numeric'],
    ['rank', (row) => row + 1, 'numeric'],
    ['salary', (row) => 30_000 + row, 'numeric'],
    ['zip_code', (row) => `0${1000 + row}`, 'number'],
    ['hour', (row) => `${row % 24}`.padStart(2, '0'), 'categorical'],
    ['dose', (row) => (row % 4 ? `${random().toFixed(4)}` : `<${row}`), 'numeric'],
    ['income', () => (random() < 0.7 ? 'refused' : `${below(90_000)}`), 'numeric'],
    ['closed', () => (random() < 0.4 ? 'open' : `2020-03-${10 + below(20)}`), 'day weekday trend format'],
    ['rooms', () => below(6), 'numeric'],
    ['store_id', () => below(40), 'numeric categorical'],
    ['flag', () => pick([1, null]), 'categorical'],
    ['colour', () => pick(['red', 'dark green', 'blue']), 'categorical'],
    ['children', () => pick(['0', '1', '2', '3+']), 'categorical'],
    ['weight', () => (random() < 0.3 ? 'not measured' : `${below(900) / 10}`), 'numeric'],
    ['engine', () => `${1000 + below(90_000)} cc`, 'number unit'],
    ['opens', () => `${below(24)}:${10 + below(50)}`, 'hours format'],
    ['cabin', () => `${pick(['A', 'B', 'C'])}${below(60)}`, 'categorical letters number'],
    ['name', () => `${below(1e9).toString(36)}, ${pick(['Mr.', 'Mrs.', 'Miss'])} X`, 'text length'],
    ['month', () => `20${10 + below(5)}-0${1 + below(9)}`, 'year month trend format'],
    ['issued', () => `${pick(['Jan', 'May', 'Dec'])}-${2010 + below(9)}`, 'year month trend format'],
    ['sale_date', () => 20200101 + below(28), 'day weekday trend format'],
    ['created_at', () => 1_600_000_000 + below(600) * 60, 'hour minute trend format'],
  ])('named %s is kept (%#)', (name, cell, expected) => {
    expect(uses(column(name, cell))).toBe(expected);
  });

  it('of dates gives the parts that vary, and a trend', () => {
    expect(uses(column('on', (row) => 18_000 + row, 600, 'date'))).toBe('year month day weekday dayofyear trend');
    expect(uses(column('on', (row) => 18_262 + 7 * (row % 4), 600, 'date'))).toBe('day trend');
  });

  it('that counts is kept only if it is shuffled, has a neutral name and bears on the label', () => {
    const kinds = (name, cell) => {
      const explained = explainedOf(
        column('y', (row) => cell(row) + below(100)),
        'regression',
      );
      return chooseForColumn(column(name, cell), { columns: [name], linear: false, explained }).kinds;
    };
    const shuffled = (row) => (row * 7919) % 600;
    expect([kinds('x', shuffled), kinds('id', shuffled), kinds('x', (row) => row)]).toEqual([['numeric'], [], []]);
  });

  it('of codes is only a category to a linear model', () => {
    expect(
      uses(
        column('zip', () => 98_000 + below(70)),
        true,
      ),
    ).toBe('categorical');
  });
});

it.each([
  ['y', () => pick(['a', 'b', 'c']), 'classification'],
  ['price', () => pick([0.5, 2.5]), 'classification'],
  ['quality', () => 3 + below(3) + below(3) + below(3), 'classification'],
  ['y', () => below(10), 'classification'],
  ['y', () => 1 + below(26), 'classification'],
  ['product_class', () => 100 * below(45), 'classification'],
  ['y', () => poisson(1.5), 'regression'],
  ['num_children', () => below(5), 'regression'],
  ['rings', () => 1 + poisson(9), 'regression'],
  ['y', () => 1000 * below(300), 'regression'],
  ['y', () => (random() < 0.2 ? 'withheld' : `${below(500)}`), 'regression'],
  ['y', () => below(5) / 2, 'regression'],
])('a label named %s has its task (%#)', (name, cell, task) => {
  expect(guessTask(column(name, cell)).task).toBe(task);
});

describe('a leak', () => {
  const churn = column('churn', () => Number(random() < 0.2));
  const [a, b, noise] = ['a', 'b', 'noise'].map((name) => column(name, () => below(500)));
  const total = column('total', (row) => a.cells[row] + b.cells[row] + (row % 50 === 0 ? 300 : 0));

  it.each([
    ['a copy', (row) => (churn.cells[row] ? 'gone' : 'here')],
    ['a value that only one class has', (row) => (churn.cells[row] ? random() : null)],
    ['text that only one class has', (row) => (churn.cells[row] ? `reason ${row}` : null)],
    ['a score', (row) => churn.cells[row] + random() / 2],
  ])('is found in %s', async (_, cell) => {
    expect(await findLeaks(churn, 'classification', [noise, column('x', cell)])).toEqual([
      expect.stringMatching(/^"x" gives the label away.*--exclude x\.$/),
    ]);
  });

  it('is found in a function of an amount, and in a sum that is off in a few rows', async () => {
    const logged = column('log', (row) => Math.log(1 + total.cells[row]));
    expect(await findLeaks(total, 'regression', [logged, a, noise, b])).toEqual([
      expect.stringMatching(/^"log" gives the label away/),
      expect.stringMatching(/sum of "a", "b",.*--exclude a,b\.$/),
    ]);
  });

  it('is not found in a column that is merely good, or unique', async () => {
    const good = column('good', (row) => churn.cells[row] + 1.3 * random());
    expect(await findLeaks(churn, 'classification', [good, column('name', (row) => `n${row}`)])).toEqual([]);
    const near = column('near', (row) => b.cells[row] + below(100));
    expect(await findLeaks(total, 'regression', [a, near, noise])).toEqual([]);
  });
});
