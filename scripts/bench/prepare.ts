// The workload example's preparation over 10 GB of CSV, beside DuckDB alone.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { parse } from 'yaml';
import { generateWorkload } from '../../services/trainer/index.ts';
import { packagePath } from '../../shared/base/paths.ts';
import type { RunRecord } from '../../shared/catalog/index.ts';
import { literal } from '../../shared/table/index.ts';
import { withSession } from './models.ts';
import { benchProgram, type Finding, figure, foresail, kept, runNode, timeFinding, workPath } from './tools.ts';

const GIGABYTES = 10;
const ROUNDS = 2;
const LIMIT_MB = 2e9 / 2 ** 20;
const SQL_TYPES: Record<string, string> = {
  timestamp: 'TIMESTAMP',
  integer: 'BIGINT',
  double: 'DOUBLE',
  string: 'VARCHAR',
};

/** Compares every column that training keeps. */
function requireSameRows(theirFile: string, ourFile: string): Promise<void> {
  return withSession(async (session) => {
    const [theirs, ours] = [theirFile, ourFile].map((file) => `FROM read_parquet(${literal(file)})`);
    const columns = await session.all<{ column_name: string }>(`DESCRIBE ${ours}`);
    const select = `SELECT ${columns.map((column) => `"${column.column_name}"`)}`;
    const only = (a: string, b: string): string => `(SELECT count(*) FROM (${select} ${a} EXCEPT ALL ${select} ${b}))`;
    const [{ differing }] = await session.all<{ differing: number }>(
      `SELECT ${only(ours, theirs)} + ${only(theirs, ours)} AS differing`,
    );
    if (differing !== 0) throw new Error(`${differing} prepared rows differ between DuckDB and us.`);
  });
}

export async function prepare(): Promise<Finding[]> {
  const sessions = await kept(`sessions-${GIGABYTES}`, (path) => generateWorkload(path, { bytes: GIGABYTES * 1e9 }));
  const file = packagePath('examples/workload-forecast/pipeline.yaml');
  const pipeline = parse(readFileSync(file, 'utf8')) as { data: { columns: Record<string, string> }; prepare: string };
  const columns = Object.entries(pipeline.data.columns).map(([name, type]) => `${name}: '${SQL_TYPES[type]}'`);
  const read = `read_csv(${literal(`${sessions}/*.csv`)}, header = false, auto_detect = false, ignore_errors = true, nullstr = ['', 'NA'], columns = {${columns}})`;

  // Read once beforehand, so that neither side pays for a cold page cache.
  execFileSync('cat', readdirSync(sessions), { cwd: sessions, stdio: 'ignore' });
  const theirRows = workPath('prepared-by-duckdb.parquet');
  const rounds: { bare: number; seconds: number; peakMb: number }[] = [];
  while (rounds.length < ROUNDS) {
    const bare = runNode<{ seconds: number }>(benchProgram('bare-duckdb'), [read, pipeline.prepare, theirRows]).result;
    rmSync(workPath('store/prepared'), { recursive: true, force: true });
    const { result, peakMb } = foresail<{ run: string }>('train', file, '--data', sessions, '--memory-limit', '2GB');
    await requireSameRows(theirRows, workPath('store/prepared/*.parquet'));
    const { timings = {} } = foresail<RunRecord>('run', 'show', result.run).result;
    rounds.push({ bare: bare.seconds, seconds: timings.prepare, peakMb });
  }
  const best = (key: 'bare' | 'seconds'): number => Math.min(...rounds.map((round) => round[key]));
  const peakMb = Math.max(...rounds.map((round) => round.peakMb));
  const work = `Workload preparation, ${GIGABYTES} GB of CSV, 2 GB limit`;
  const timed = timeFinding(work, ' s', best('seconds'), { 'DuckDB alone': best('bare') }, 1 / 1.2);
  return [{ ...timed, ours: `${timed.ours}, peak ${figure(peakMb)} MB`, met: timed.met && peakMb < LIMIT_MB }];
}
