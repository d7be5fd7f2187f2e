import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type Catalog, newRunId } from '../../../shared/catalog/index.ts';
import type { QualityReport } from '../../../shared/catalog/predictions/quality.ts';
import { joinOutcomes } from '../../outcomes/index.ts';
import { postRecords } from './forecast.ts';
import { type Host, SERVICE } from './hosts.ts';
import type { DemoModel } from './model.ts';

const ROWS_PER_REQUEST = 10;

/** Asks for forecasts of the last hours, which the scorer logs, and then joins their true load to them. */
export async function measureLive(
  host: Host,
  catalog: Catalog,
  { recent }: DemoModel,
  scratch: string,
): Promise<QualityReport> {
  for (let row = 0; row < recent.length; row += ROWS_PER_REQUEST) {
    const records = recent.slice(row, row + ROWS_PER_REQUEST).map(({ load: _, ...inputs }) => inputs);
    await postRecords(host.url, records, host.key);
  }
  await host.logStored();
  const input = join(scratch, 'true-load.json');
  await writeFile(
    input,
    JSON.stringify(recent.map(({ ServerIP, hourStart, load }) => ({ ServerIP, hourStart, load }))),
  );
  const columns = { key: ['ServerIP', 'hourStart'], label: 'load', time: 'hourStart' };
  return joinOutcomes(host.stores, { service: SERVICE, catalog, id: newRunId(), input, ...columns });
}
