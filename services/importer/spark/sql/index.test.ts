import { describe, expect, it } from 'vitest';
import { runStages } from '../../../../shared/model/expressions/run.support.ts';
import { translateSparkSql } from './index.ts';

const translate = (select: string, options = {}) => translateSparkSql(select, { known: [], ansi: false, ...options });
const typesOf = (fields) => Object.fromEntries(fields.map(({ name, type }) => [name, type]));

describe('translateSparkSql', () => {
  it('infers the types of columns from their uses', async () => {
    const result =
      await translate(`SELECT *, (v1 + v2) AS v3, hour(At) AS h, upper(city) AS c, kind = "a" AS k, a > b AS g,
      IF(flag, p, q) AS pq, note IS NULL AS blank, to_date(typed, 'dd/MM/yyyy') AS d, n DIV 2 AS half, coalesce(u, city) AS place
      FROM __THIS__ WHERE at > '2020-01-01' AND since >= '2020-01-01'`);
    expect(result.unsupported).toEqual([]);
    expect(typesOf(result.inferred)).toEqual({
      ...{
        v1: 'double',
        v2: 'double',
        a: 'double',
        b: 'double',
        p: 'double',
        q: 'double',
        n: 'integer',
        flag: 'boolean',
      },
      ...{
        at: 'timestamp',
        since: 'timestamp',
        city: 'string',
        kind: 'string',
        note: 'string',
        typed: 'string',
        u: 'string',
      },
    });
    expect(typesOf(result.outputs)).toMatchObject({ v3: 'double', h: 'integer', c: 'string', k: 'boolean', d: 'date' });
    expect(result.keepsInput).toBe(true);
  });

  it('takes given types over inferred ones', async () => {
    const { inferred, stages } = await translate('SELECT string(age + 1) AS next FROM __THIS__', {
      hints: [{ name: 'Age', type: 'integer' }],
    });
    expect(inferred).toEqual([{ name: 'Age', type: 'integer' }]);
    expect(runStages(stages, 'next', inferred, [{ Age: 4 }])).toEqual([{ value: '5' }]);
  });

  it('skips the rows that WHERE drops, before anything is computed for them', async () => {
    const { inferred, stages } = await translate('SELECT 1 / v AS r FROM __THIS__ WHERE v <> 0', { ansi: true });
    const skipped = { skipped: expect.stringContaining('WHERE') };
    expect(runStages(stages, 'r', inferred, [{ v: 0 }, { v: null }, { v: 4 }])).toEqual([
      skipped,
      skipped,
      { value: 0.25 },
    ]);
  });

  it('reports passed and renamed columns, and ignores results that are not wanted', async () => {
    const result = await translate('SELECT id, features AS f, crc32(y) AS label, x * 2 AS twice FROM __THIS__', {
      wanted: ['F', 'twice'],
    });
    expect(result).toMatchObject({
      passed: ['id'],
      renamed: [{ from: 'features', to: 'f' }],
      keepsInput: false,
      unsupported: [],
    });
    expect(typesOf(result.inferred)).toEqual({ x: 'double' });
  });

  it.each([
    ['SELECT crc32(md5(a)) AS x, my_udf(b) AS y, a ^ b AS z FROM __THIS__', ['crc32', 'md5', 'my_udf', 'operator ^']],
    [
      'SELECT DISTINCT k, sum(v) AS s FROM __THIS__ GROUP BY k ORDER BY k LIMIT 3',
      ['GROUP BY', 'DISTINCT', 'ORDER BY', 'LIMIT', 'sum'],
    ],
    ['SELECT lag(v) OVER (PARTITION BY k ORDER BY t) AS x FROM __THIS__', ['window function lag']],
    ['SELECT * FROM __THIS__ a JOIN other b ON a.k = b.k', ['JOIN']],
    ['SELECT * FROM __THIS__ UNION SELECT * FROM __THIS__', ['UNION']],
    ['SELECT * FROM __THIS__ WHERE v > (SELECT avg(v) FROM __THIS__)', ['subquery']],
    ['SELECT * EXCEPT (v) FROM __THIS__', ['cannot be read']],
    [
      'SELECT a.b AS x, current_date AS y, CAST(v AS binary) AS z FROM __THIS__',
      ['nested field a.b', 'current_date', 'cast to binary'],
    ],
    ["SELECT date_format(t, 'QQQ') AS x FROM __THIS__", ['"QQQ"']],
    ['SELECT v + 1 FROM __THIS__', ['no AS name']],
    ["SELECT 'it''s' AS x FROM __THIS__", ['doubled quote']],
    ['SELECT a || b + 1 AS x FROM __THIS__', ['Mixing ||'.toLowerCase()]],
    ['SELECT concat(v * 2, "x") AS x FROM __THIS__', ['"v", which may be an integer or a double']],
    ['SELECT v > "5" AS x FROM __THIS__', ['"v", which may be text or a number']],
    ['SELECT s RLIKE "a" AS x FROM __THIS__', ['RLIKE']],
    ['DROP TABLE __THIS__', ['cannot be read']],
  ])('lists what it cannot translate in %s', async (sql, names) => {
    expect((await translate(sql)).unsupported).toEqual(names.map((name) => expect.stringContaining(name)));
  });
});
