import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, sep } from 'node:path';
import { type DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import { ForesailError, messageOf } from '../base/errors.ts';
import { noProgress, type Progress } from '../base/progress.ts';
import { availableMemory } from './memory.ts';
import { literalList } from './sql.ts';

export interface SessionOptions {
  /** For the whole process, in bytes or as `2GB`; see `availableMemory` for the default. */
  memoryLimit?: string | number;
  /** By default, the cores of the machine or the container. */
  threads?: number;
  progress?: Progress;
  /** Interrupts the running query, and fails later ones. */
  signal?: AbortSignal;
}

/** A private DuckDB database that spills to a scratch folder. `run` and `all` serve one query at a time. */
export interface Session {
  /** Scratch space under the system's temporary folder, removed on close. SQL can always read and write here. */
  readonly folder: string;
  /** Bytes for the whole process, of which DuckDB takes a share. */
  readonly memoryLimit: number;
  readonly threads: number;
  readonly progress: Progress;
  readonly signal?: AbortSignal;
  readonly connection: DuckDBConnection;
  /** With a `step`, reports the query's progress in percent. */
  run(sql: string, step?: string): Promise<void>;
  /** For small results. Integers of any width come as numbers. */
  all<Row>(sql: string, step?: string): Promise<Row[]>;
  /** A further connection, for a stream or an appender that stays open beside other queries. */
  connect(): Promise<DuckDBConnection>;
  /** From the first call on, SQL reaches only these files and the scratch folder, and can change no setting. */
  confine(files: readonly string[]): Promise<void>;
  close(): Promise<void>;
}

/** DuckDB's limit covers its buffers only; Node, frames and DuckDB's own overhead need the rest. */
const DUCKDB_SHARE = 0.6;
const PROGRESS_INTERVAL_MS = 1000;

/** Turns DuckDB's running out of memory or disk into advice, and leaves other failures as they are. */
export function explainExhaustion(error: unknown): unknown {
  if (error instanceof ForesailError) return error;
  const cause = messageOf(error).split('\n')[0];
  if (/No space left on device|max_temp_directory_size/.test(messageOf(error))) {
    const advice = 'Point TMPDIR at a larger disk.';
    return new ForesailError('too-large', 'out_of_disk', `The scratch folder is full (${cause}). ${advice}`);
  }
  if (!cause.includes('Out of Memory Error')) return error;
  const advice = 'Raise FORESAIL_MEMORY_LIMIT, or read fewer rows or columns.';
  return new ForesailError('too-large', 'out_of_memory', `Reading the data ran out of memory (${cause}). ${advice}`);
}

export async function openSession(options: SessionOptions = {}): Promise<Session> {
  const { progress = noProgress, signal } = options;
  const memoryLimit = availableMemory(options.memoryLimit);
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'foresail-')));
  const removeFolder = (): void => rmSync(folder, { recursive: true, force: true });
  process.once('exit', removeFolder);

  const instance = await DuckDBInstance.create(':memory:', {
    autoinstall_known_extensions: 'false',
    autoload_known_extensions: 'false',
    allow_community_extensions: 'false',
    allow_persistent_secrets: 'false',
    enable_external_file_cache: 'false',
    memory_limit: `${Math.floor(memoryLimit * DUCKDB_SHARE)}B`,
    temp_directory: join(folder, 'spill'),
    ...(options.threads ? { threads: String(options.threads) } : {}),
  });
  const connection = await instance.connect();
  await connection.run(`SET GLOBAL TimeZone = 'UTC'; SET GLOBAL Calendar = 'gregorian';
    SET enable_progress_bar = true; SET enable_progress_bar_print = false; SET progress_bar_time = 0`);
  const interrupt = (): void => connection.interrupt();
  signal?.addEventListener('abort', interrupt);

  async function watched<Result>(step: string | undefined, work: () => Promise<Result>): Promise<Result> {
    signal?.throwIfAborted();
    const report = (): void => {
      const { percentage } = connection.progress;
      if (step && percentage >= 0 && percentage < 100) progress(`${step} (%)`, Math.floor(percentage), 100);
    };
    const timer = setInterval(report, PROGRESS_INTERVAL_MS);
    try {
      return await work();
    } catch (error) {
      signal?.throwIfAborted();
      throw explainExhaustion(error);
    } finally {
      clearInterval(timer);
    }
  }

  async function all<Row>(sql: string, step?: string): Promise<Row[]> {
    const rows = (await watched(step, () => connection.runAndReadAll(sql))).getRowObjectsJS();
    for (const row of rows) {
      for (const [name, value] of Object.entries(row)) if (typeof value === 'bigint') row[name] = Number(value);
    }
    return rows as Row[];
  }

  const [{ threads }] = await all<{ threads: number }>(`SELECT current_setting('threads') AS threads`);
  let confined = false;
  return {
    folder,
    memoryLimit,
    threads,
    progress,
    signal,
    connection,
    all,
    async run(sql, step) {
      await watched(step, () => connection.run(sql));
    },
    connect: () => instance.connect(),
    async confine(files) {
      if (confined) return;
      await connection.run(`SET allowed_directories = ${literalList([folder + sep])};
        SET allowed_paths = ${literalList(files)}; SET enable_external_access = false; SET lock_configuration = true`);
      confined = true;
    },
    async close() {
      signal?.removeEventListener('abort', interrupt);
      connection.closeSync();
      instance.closeSync();
      await rm(folder, { recursive: true, force: true });
      process.off('exit', removeFolder);
    },
  };
}
