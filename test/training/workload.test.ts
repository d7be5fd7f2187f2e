import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { loadPipeline, preparedRecords } from '../../services/trainer/index.ts';
import { isFederalHoliday } from '../../services/trainer/workload/holidays.ts';
import { packagePath } from '../../shared/base/paths.ts';
import { openSession } from '../../shared/table/index.ts';
import { temporaryFolder } from '../support/temporary.ts';

const HOUR = 3_600_000;
const START = Date.UTC(2016, 0, 1);
const HOURS = 40 * 24;
const LAGS = [48, 49, 50, 51, 52, 55, 60, 67, 72, 96, 168, 730];

/** Every seventh hour is silent, and no two others have the same peak. */
const peak = (hour) => (hour % 7 === 3 ? 0 : 10 + hour);

function session(hour, minute, load, bytes) {
  const time = new Date(START + hour * HOUR + minute * 60_000).toISOString().slice(0, 19).replace('T', ' ');
  return [time, time, 1, bytes, 1, 1, 1, 1, 2, 3, 4, 5, 6, load, '172.16.0.1', '10.0.0.1'].join();
}

describe("the workload example's features", () => {
  let pipeline;
  let rows;
  beforeAll(async () => {
    const data = join(temporaryFolder(), 'sessions.csv');
    // The busiest five minutes hold two sessions; the largest single session and the most bytes are elsewhere.
    const lines = Array.from({ length: HOURS }, (_, hour) =>
      peak(hour) === 0
        ? []
        : [session(hour, 10, peak(hour) - 4, 1), session(hour, 14, 4, 2), session(hour, 15, peak(hour) - 1, 99)],
    );
    writeFileSync(data, lines.flat().join('\n'));
    pipeline = await loadPipeline(packagePath('examples/workload-forecast/pipeline.yaml'), { data });
    const history = ['peakLoadDailyLag2Win7', 'peakBytesDailyLag2Win7', ...LAGS.map((lag) => `peakLoadLag${lag}`)];
    rows = await preparedRecords(pipeline, { columns: ['peakLoad', ...history], clauses: 'ORDER BY hourStart' });
  });

  it('lag by time, count silent hours as zero, and reach 48 hours past the data', () => {
    const expected = [];
    for (let hour = 9 * 24; hour < HOURS + 48; hour++) {
      const week = Array.from({ length: 168 }, (_, at) => peak((Math.floor(hour / 24) - 9) * 24 + at));
      expected.push({
        peakLoad: hour < HOURS ? peak(hour) : null,
        peakLoadDailyLag2Win7: week.reduce((sum, load) => sum + load) / 168,
        peakBytesDailyLag2Win7: (3 * week.filter(Boolean).length) / 168,
        ...Object.fromEntries(LAGS.map((lag) => [`peakLoadLag${lag}`, hour >= lag ? peak(hour - lag) : null])),
      });
    }
    expect(rows).toEqual(expected);
  });

  it('mark the federal holidays of twenty years', async () => {
    const derived = Object.entries(pipeline.derive).map(([name, sql]) => `${sql} AS "${name}"`);
    const database = await openSession();
    const days = await database
      .all(`SELECT epoch_ms(hourStart) AS start, ${derived.join(', ')}
            FROM range(TIMESTAMP '2010-01-01', TIMESTAMP '2030-01-01', INTERVAL 1 DAY) AS days(hourStart)`)
      .finally(() => database.close());
    expect(days.length).toBe(7305);
    expect(days.filter(({ start, holiday }) => holiday !== isFederalHoliday(start))).toEqual([]);
  });
});
