import { readFileSync } from 'node:fs';
import { convertModel } from '../../services/importer/index.ts';
import { packagePath } from '../../shared/base/paths.ts';
import { StoreCatalog } from '../../shared/catalog/index.ts';
import { type BundleDraft, sealBundle } from '../../shared/model/bundle/index.ts';
import { openStore } from '../../shared/store/index.ts';
import { literal, openSession, type Session } from '../../shared/table/index.ts';
import { kept, peer, referenceData, workPath } from './tools.ts';

/** A model registered in the benchmark's store, with 1,024 rows for it. */
export interface BenchModel {
  name: string;
  draft: BundleDraft;
  rows: Record<string, unknown>[];
}

export const BATCH_ROWS = 1024;

/** The taxi features, with the number of values of those that are categories. */
export const TAXI_FEATURES: Record<string, number | undefined> = {
  payment_type: 2,
  TrafficTimeBins: 4,
  pickup_hour: undefined,
  fare_amount: undefined,
  passenger_count: undefined,
  trip_distance: undefined,
  trip_time_in_secs: undefined,
};

export async function withSession<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
  const session = await openSession();
  return work(session).finally(() => session.close());
}

/** The 2013 taxi trips with categories as codes and a fixed 75/25 split, so that every learner gets the same rows. */
export function taxiFile(): Promise<string> {
  const columns = Object.entries(TAXI_FEATURES).map(
    ([name, categories]) =>
      `CAST(${categories ? `dense_rank() OVER (ORDER BY ${name}) - 1` : name} AS DOUBLE) AS ${name}`,
  );
  const trips = `SELECT *, row_number() OVER () AS trip FROM read_parquet(${literal(`${referenceData('taxi/trips-2013')}/part-*.parquet`)})`;
  const query = `SELECT ${columns}, CAST(tipped AS DOUBLE) AS tipped, hash(trip) % 4 = 0 AS test FROM (${trips}) ORDER BY trip`;
  return kept('taxi.parquet', (path) =>
    withSession((session) => session.run(`COPY (${query}) TO ${literal(path)} (FORMAT parquet)`)),
  );
}

async function register(name: string, draft: BundleDraft, rows: Record<string, unknown>[]): Promise<BenchModel> {
  await new StoreCatalog(openStore(workPath('store'))).publish(name, sealBundle(draft));
  return { name, draft, rows: Array.from({ length: BATCH_ROWS }, (_, row) => rows[row % rows.length]) };
}

/** Microsoft's workload forecaster: 100 trees of depth 8 over 542 features, made from 31 fields. */
export async function workloadForest(): Promise<BenchModel> {
  const { draft } = await convertModel(packagePath('examples/workload-import/import.yaml'), {
    base: referenceData('spark/workload-2.1.zip'),
  });
  const lines = readFileSync(referenceData('spark/workload-2.1-rows.jsonl'), 'utf8').trim().split('\n');
  return register(
    'workload',
    draft,
    lines.map((line) => JSON.parse(line)),
  );
}

/** XGBoost's own model of 500 trees, as it saved it and as the Python servers take it. */
export async function boostedFolder(): Promise<string> {
  const taxi = await taxiFile();
  return kept('boosted', (path) => peer('bench', 'fit.py', 'save', taxi, path));
}

export async function boostedTaxi(): Promise<BenchModel> {
  const { draft } = await convertModel(`${await boostedFolder()}/model.json`, { columns: Object.keys(TAXI_FEATURES) });
  const query = `SELECT ${Object.keys(TAXI_FEATURES)} FROM read_parquet(${literal(await taxiFile())}) WHERE test LIMIT ${BATCH_ROWS}`;
  return register('boosted', draft, await withSession((session) => session.all(query)));
}
