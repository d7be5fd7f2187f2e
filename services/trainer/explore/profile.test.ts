import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { openSession } from '../../../shared/table/index.ts';
import { temporaryFolder } from '../../../test/support/temporary.ts';
import { profilePage } from '../../cli/pages/index.ts';
import { type ProfileOptions, profileData } from './index.ts';

async function profileOf(lines: string[], options?: ProfileOptions) {
  const path = join(temporaryFolder(), 'data.csv');
  writeFileSync(path, `${lines.join('\n')}\n`);
  const session = await openSession({ threads: 1 });
  try {
    return await profileData(session, { path }, options);
  } finally {
    await session.close();
  }
}

// `size` runs from 1 to 1000, `cost` is a tenth of it but for one far-off row, and `noise` is unrelated to both.
const SHOP = ['size,cost,kind,noise,day'].concat(
  Array.from({ length: 1000 }, (_, at) => {
    const cost = at === 999 ? 1e6 : at === 0 ? '' : (at + 1) / 10;
    return [at + 1, cost, at < 600 ? 'small' : 'large', (at * 7919) % 101, `2024-01-${10 + (at % 20)}`].join();
  }),
);
const total = (counts: number[]) => counts.reduce((sum, count) => sum + count, 0);

describe('profileData', () => {
  it('summarises each column, and accounts for every row in every plot', async () => {
    const { columns, boxPlots, scatterPlots, approximate } = await profileOf(SHOP, {
      boxes: [['COST', 'kind']],
      scatters: [['cost', 'size']],
    });
    const [size, cost, kind, , day] = columns;
    expect(approximate).toBe(false);
    expect(size).toMatchObject({
      type: 'integer',
      missing: 0,
      distinct: 1000,
      summary: { min: 1, q1: 250.75, median: 500.5, mean: 500.5, max: 1000 },
    });
    expect(kind.top).toEqual([
      { value: 'small', count: 600 },
      { value: 'large', count: 400 },
    ]);
    expect(day.summary?.min).toBe(Date.UTC(2024, 0, 10));
    expect(cost.missing).toBe(1);
    expect(cost.histogram?.bins[1]).toEqual({ from: 5, to: 10, count: 50 });
    expect([total(cost.histogram.bins.map((bin) => bin.count)), cost.histogram?.above]).toEqual([998, 1]);
    expect(boxPlots[0].boxes).toMatchObject([
      { group: 'large', count: 400, low: 60.1, high: 99.9, max: 1e6, outliers: 1 },
      { group: 'small', count: 599, min: 0.2, median: 30.1, outliers: 0 },
    ]);
    expect([total(scatterPlots[0].points.map(([, , count]) => count)), scatterPlots[0].omitted]).toEqual([998, 1]);
  });

  it('picks the most related pairs first, or those of a label', async () => {
    const free = await profileOf(SHOP, { where: 'cost < 1000' });
    expect(free.rows).toEqual({ read: 1000, rejected: 0, profiled: 998 });
    expect(free.scatterPlots[0]).toMatchObject({ x: 'size', y: 'cost', correlation: expect.closeTo(1, 9) });
    const labelled = await profileOf(SHOP, { label: 'kind' });
    expect(labelled.boxPlots[0]).toMatchObject({ value: 'size', by: 'kind' });
    expect(labelled.boxPlots.every(({ by }) => by === 'kind')).toBe(true);
  });

  it('ranks categories and numbers by how they bear on the label, and gives an identifier no credit', async () => {
    const rows = Array.from({ length: 200 }, (_, at) => {
      const plan = ['monthly', 'yearly', 'yearly', ''][at % 4];
      return [`C${at}`, plan, at < 150 ? 0 : at, at === 1 ? '' : plan === 'monthly' ? 'left' : 'stayed', at % 4];
    });
    const lines = ['id,plan,spend,fate,tier', ...rows.map(String)];
    const profile = await profileOf(lines, { label: 'fate', columns: ['id', 'spend', 'plan', 'fate'] });
    const { positive, overall, relations } = profile.label;
    expect([positive, overall[0]]).toEqual(['left', 50 / 199]);
    expect(relations.map(({ column, strength }) => [column, strength])).toEqual([
      ['plan', 1],
      ['id', 0],
      ['spend', 0],
    ]);
    expect(relations[0].groups).toEqual([
      { group: 'monthly', count: 50, values: [1, 0] },
      { group: 'yearly', count: 99, values: [0, 1] },
      { group: '(missing)', count: 50, values: [0, 1] },
    ]);
    expect(relations[2].groups[0]).toMatchObject({ group: '0', count: 149 });
    expect(profilePage(profile)).toContain('monthly: 100%, over 50 rows');

    const amount = (await profileOf(lines, { label: 'spend', columns: ['spend', 'tier'] })).label;
    expect(amount.relations[0].groups[0]).toEqual({ group: '0', count: 50, values: [expect.closeTo(41.76, 9)] });
  });

  it('estimates quartiles on large data, and says so', async () => {
    const { approximate, columns, boxPlots } = await profileOf(SHOP, { mostExactRows: 100, boxes: [['size', 'kind']] });
    expect(approximate).toBe(true);
    expect(Math.abs(columns[0].summary.median - 500.5)).toBeLessThan(10);
    expect(Math.abs(boxPlots[0].boxes[0].median - 800.5)).toBeLessThan(10);
  });

  it('draws constant, empty, tiny and huge columns', async () => {
    const rows = [
      'same,none,tiny,huge,when',
      ...[1, 2, 3, -4].map((n) => `7,,${n}e-300,${n * 4}e307,2024-01-01 00:00:00`),
    ];
    const profile = await profileOf(rows, {
      scatters: [
        ['huge', 'tiny'],
        ['same', 'when'],
      ],
      boxes: [['huge', 'none']],
      label: 'tiny',
    });
    for (const { histogram } of profile.columns.filter(({ name }) => name !== 'none')) {
      expect(total(histogram.bins.map((bin) => bin.count)) + histogram.below + histogram.above).toBe(4);
    }
    expect(profilePage(profile)).not.toMatch(/NaN|undefined|Infinity/);
  });

  it.each([
    [{ label: 'kidn' }, 'Did you mean "kind"?'],
    [{ scatters: [['kind', 'size']] }, '"kind" holds string values'],
    [{ where: 'size < 0' }, /no rows/i],
  ])('refuses %j', async (options, message) => {
    await expect(profileOf(SHOP, options as ProfileOptions)).rejects.toThrow(message);
  });
});

it('draws a date beyond the last that JavaScript has', async () => {
  const prepare = `SELECT unnest([DATE '2020-01-01', DATE '300000-01-01']) AS day FROM data`;
  expect(profilePage(await profileOf(['x', '1'], { prepare }))).toContain('far future');
});
