import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll } from 'vitest';
import { temporaryFolder } from '../../test/support/temporary.ts';
import { packagePath } from '../base/paths.ts';
import { cellValue } from '../model/frame/convert.ts';
import type { Frame } from '../model/frame/types.ts';
import type { Store } from '../store/index.ts';
import {
  openSession,
  openTable,
  type ReadSettings,
  readFrame,
  resolveSource,
  type Session,
  type Source,
  type TableOptions,
} from './index.ts';

export function folderWith(files: Record<string, string | Uint8Array>) {
  const folder = temporaryFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export function fileWith(content: string | Uint8Array, name = 'data.csv') {
  return join(folderWith({ [name]: content }), name);
}

/** A new copy of what scripts/tables/record.sh wrote. */
export function recorded(kind: 'delta' | 'workbooks') {
  const folder = temporaryFolder();
  execFileSync('tar', ['-xzf', packagePath('shared/table/fixtures/recorded.tar.gz'), '-C', folder, kind]);
  return join(folder, kind);
}

/** Puts a folder's files under a key of a store. */
export async function uploadFolder(folder: string, store: Store, key: string) {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((path) =>
    statSync(join(folder, path)).isFile(),
  );
  for (const path of paths) await store.put(join(key, path), readFileSync(join(folder, path)));
}

export function rowsOf(frame: Frame) {
  return Array.from({ length: frame.rows }, (_, row) =>
    [...frame.columns.values()].map((column) => cellValue(column, row)),
  );
}

export async function inSession<Result>(work: (session: Session) => Promise<Result>) {
  const session = await openSession({ threads: 2 });
  return work(session).finally(() => session.close());
}

/** Everything that opening a path gives, as plain values. */
export function read(path: string, settings: ReadSettings = {}, options: TableOptions = {}) {
  return inSession(async (session) => readIn(session, await resolveSource(path), settings, options));
}

async function readIn(session: Session, source: Source, settings: ReadSettings, options: TableOptions) {
  const table = await openTable(session, source, settings, options);
  const rejected = [];
  for await (const row of table.rejected()) rejected.push(row);
  const values = rowsOf(await readFrame(session, `FROM ${table.relation}`));
  const types = Object.fromEntries(table.fields.map(({ name, type }) => [name, type]));
  return { types, values, rows: table.rows, rejected, notes: table.notes };
}

/** As `read`, in one session for a whole test file, which is quicker. It takes no `prepare` and no `where`. */
export function sharedReader() {
  const session = openSession({ threads: 1 });
  afterAll(async () => (await session).close());
  return async (source: string | Source, settings: ReadSettings = {}, options: TableOptions = {}) =>
    readIn(await session, typeof source === 'string' ? await resolveSource(source) : source, settings, options);
}

export function readText(content: string | Uint8Array, settings?: ReadSettings, options?: TableOptions) {
  return read(fileWith(content), settings, options);
}

/** Writes a query's rows as Parquet, making its folder. */
export async function writeParquet(path: string, sql: string) {
  mkdirSync(dirname(path), { recursive: true });
  await inSession((session) => session.run(`COPY (${sql}) TO '${path}' (FORMAT parquet)`));
  return path;
}
