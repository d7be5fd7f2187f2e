import { expect, it } from 'vitest';
import { workbench } from '../train.support.ts';

const two = (value) => String(value).padStart(2, '0');

// Each column holds the same 120 ascending values, so a model can be fitted to any one of them.
const rows = Array.from({ length: 240 }, (_, row) => {
  const at = row % 120;
  const [year, month] = [2010 + Math.floor(at / 12), 1 + (at % 12)];
  return {
    clock: `${two(Math.floor(at / 5))}:${two((at % 5) * 10)}`,
    month: `${year}-${two(month)}`,
    named: `${['January', 'May', 'October'][Math.floor((at % 12) / 4)]} ${year}`,
    created_at: 1_600_000_000 + at * 86_400,
    closed: row % 7 < 2 ? 'still open' : `${month}/${13 + (at % 9)}/${year}`,
    mass: row === 100 ? '"10,0 kg"' : `${at / 10} kg`,
    y: at,
  };
});
const { fit } = workbench(rows);

async function scorerOf(name) {
  const exclude = Object.keys(rows[0]).filter((other) => other !== name && other !== 'y');
  const trained = await fit({ label: 'y', features: { exclude }, model: { trees: 20, learningRate: 0.3 } });
  expect(trained.rows.rejected).toBe(0);
  return (value) => {
    const { prediction, problems, unseen, warnings = [] } = trained.score([{ [name]: value }]);
    expect(problems).toEqual([]);
    return { prediction: prediction[0], warned: unseen.length + warnings.length > 0 };
  };
}

it.each([
  ['clock', '22:00', '10:00 PM', '22h00', 110],
  ['month', '2019-03', ' 2019-03 ', '03/2019', 110],
  ['named', 'May 2019', 'may 2019', '2019-05', 113],
  ['created_at', 1_609_504_000, '1609504000', 20_210_101, 110],
  ['closed', '3/15/2019', '2019-03-15', 'pending', 110],
  ['mass', '0.5 kg', '.5 kg', '0,5 kg', 5],
  ['mass', '5 kg', '5kg', 'not-weighed', 50],
])('%s is read in another spelling, or warned of', async (name, usual, same, unreadable, expected) => {
  const score = await scorerOf(name);
  expect(Math.abs(score(usual).prediction - expected)).toBeLessThan(12);
  expect(score(same)).toEqual({ ...score(usual), warned: false });
  expect([score(unreadable).warned, score(null).warned]).toEqual([true, false]);
});
