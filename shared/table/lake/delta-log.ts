/** Reads a Delta table's log, as the Delta Transaction Log Protocol lays it out: a checkpoint, then a file per commit. */
import { mapConcurrently } from '../../base/concurrency.ts';
import { invalid, messageOf } from '../../base/errors.ts';
import { TABLE_FOLDERS } from '../listing.ts';
import type { Folder } from './folder.ts';

export interface FileAction {
  /** A URI reference, so percent-encoded. */
  path: string;
  partitionValues?: Record<string, string | null> | null;
  deletionVector?: { storageType?: string; pathOrInlineDv?: string; offset?: number } | null;
}

export interface Protocol {
  minReaderVersion: number;
  readerFeatures?: string[] | null;
}

export interface Metadata {
  schemaString: string;
  partitionColumns?: string[] | null;
  configuration?: Record<string, string> | null;
}

/** One line of a commit, or one row of a checkpoint. Actions of other kinds change no rows. */
export interface Action {
  add?: FileAction | null;
  remove?: FileAction | null;
  metaData?: Metadata | null;
  protocol?: Protocol | null;
}

const COMMIT = /^(\d{20})\.json$/;
const CHECKPOINT = /^(\d{20})\.checkpoint(?:\.\d{10}\.(\d{10}))?\.parquet$/;
const V2_CHECKPOINT = /^\d{20}\.checkpoint\.[\da-f-]{36}\.(json|parquet)$/;
const FILES_AT_ONCE = 16;

export const isLogFile = (name: string): boolean => [COMMIT, CHECKPOINT, V2_CHECKPOINT].some((form) => form.test(name));

export const commitName = (version: number): string => `${String(version).padStart(20, '0')}.json`;

export function damagedTable({ location }: Folder, fault: string): Error {
  return invalid('unreadable_data', `The Delta table ${location} cannot be read: ${fault}.`);
}

export function unsupportedTable({ location }: Folder, feature: string): Error {
  const advice = 'Export its rows to Parquet with a tool that does.';
  return invalid(
    'unsupported_format',
    `The Delta table ${location} uses ${feature}, which Foresail does not read. ${advice}`,
  );
}

/** The newest checkpoint that has all its parts. Its writer may have stopped half way. */
function lastCheckpoint(names: readonly string[]): { version: number; files: string[] } {
  const groups = new Map<string, string[]>();
  let last = { version: -1, files: [] as string[] };
  for (const name of names.toSorted()) {
    const [, version, parts] = CHECKPOINT.exec(name) ?? [];
    if (!version) continue;
    const files = [...(groups.get(`${version} ${parts}`) ?? []), name];
    groups.set(`${version} ${parts}`, files);
    if (files.length === Number(parts ?? 1)) last = { version: Number(version), files };
  }
  return last;
}

/** The files to replay, in order. Their commits must lead without a gap to the newest version that any file names. */
function filesToReplay(table: Folder, names: readonly string[]): string[] {
  const checkpoint = lastCheckpoint(names);
  const newest = names.reduce((most, name) => Math.max(most, Number(name.slice(0, 20))), 0);
  const present = new Set(names);
  const commits: string[] = [];
  for (let version = checkpoint.version + 1; version <= newest; version++) {
    if (present.has(commitName(version))) commits.push(commitName(version));
    else if (names.some((name) => V2_CHECKPOINT.test(name)))
      throw unsupportedTable(table, 'V2 checkpoints (v2Checkpoint)');
    else throw damagedTable(table, `its log lacks version ${version}, and no whole checkpoint stands in for it`);
  }
  return [...checkpoint.files, ...commits];
}

/** The registry lists tables and has no DuckDB, hence a second Parquet reader. */
async function parseCheckpoint(bytes: Buffer): Promise<Action[]> {
  const [{ parquetMetadata, parquetReadObjects, parquetSchema }, { compressors }] = await Promise.all([
    import('hyparquet'),
    import('hyparquet-compressors'),
  ]);
  const file = new Uint8Array(bytes).buffer;
  const metadata = parquetMetadata(file);
  const present = parquetSchema(metadata).children.map(({ element }) => element.name);
  const columns = ['add', 'metaData', 'protocol'].filter((name) => present.includes(name));
  return (await parquetReadObjects({ file, metadata, columns, compressors })) as Action[];
}

function parseCommit(bytes: Buffer): Action[] {
  const lines = bytes
    .toString()
    .split('\n')
    .filter((line) => line.trim() !== '');
  if (lines.length === 0) throw new Error('it is empty');
  return lines.map((line) => JSON.parse(line) ?? {});
}

/** The actions that make the newest version, oldest first. `names` are the files of the log. */
export async function* readActions(table: Folder, names: readonly string[]): AsyncGenerator<Action> {
  const files = filesToReplay(table, names);
  for (let first = 0; first < files.length; first += FILES_AT_ONCE) {
    const paths = files.slice(first, first + FILES_AT_ONCE).map((name) => `${TABLE_FOLDERS.delta}/${name}`);
    const contents = await mapConcurrently(paths, FILES_AT_ONCE, (path) => table.read(path));
    for (const [at, path] of paths.entries()) {
      try {
        yield* path.endsWith('.json') ? parseCommit(contents[at]) : await parseCheckpoint(contents[at]);
      } catch (error) {
        throw damagedTable(table, `${path} is damaged (${messageOf(error)})`);
      }
    }
  }
}
