/** A table format keeps replaced files beside the current ones, so its folder cannot be read as plain Parquet. */
import { basename } from 'node:path';
import { mapConcurrently } from '../../base/concurrency.ts';
import { ForesailError, invalid } from '../../base/errors.ts';
import { isRemote, openRemote, parentLocation } from '../../store/index.ts';
import { HIDDEN, type Listing, TABLE_FOLDERS } from '../listing.ts';
import type { SourceFile } from '../types.ts';
import { damagedTable, isLogFile } from './delta-log.ts';
import { readSnapshot } from './delta-snapshot.ts';
import { type Folder, openFolder } from './folder.ts';

/** A folder that may be a table. One of the two paths is empty, and the other ends in `/`. */
interface Candidate {
  folder: Folder;
  /** The path from the search's root down to the folder. */
  down: string;
  /** The path from the folder down to the search's root. */
  up: string;
}

const COLUMNAR = /\.(parquet|orc|avro)$/i;
const ICEBERG_FILE = /^(v\d+|\d+-[\da-f-]{36})(\.gz)?\.metadata\.json(\.gz)?$|^snap-\d+-.*\.avro$|-m\d+\.avro$/;
const NAMES_TO_JUDGE_BY = 1000;
const LOOKUPS_AT_ONCE = 16;

/** The folders above the root, nearest first. A table ignores what is in its hidden folders, so those end the list. */
function ancestorsOf(root: string): Candidate[] {
  const isTop = (location: string): boolean =>
    isRemote(location) ? openRemote(location).key === '' : parentLocation(location) === location;
  const found: Candidate[] = [];
  for (let [location, up] = [root, '']; !isTop(location) && !HIDDEN.test(basename(location)); ) {
    [location, up] = [parentLocation(location), `${basename(location)}/${up}`];
    found.push({ folder: openFolder(location), down: '', up });
  }
  return found;
}

/** The files of the folder's Delta log; none if it is no table. Tables of other formats are refused. */
async function logOf({ folder, up }: Candidate): Promise<string[]> {
  const list = (path: string, limit?: number): Promise<string[]> =>
    folder.list(path, limit).catch((error: unknown) => {
      // Access may be granted to one folder and to nothing above it.
      const denied =
        error instanceof ForesailError && (error.code === 'storage_denied' || /EACCES|EPERM/.test(error.message));
      return denied && up !== '' ? [] : Promise.reject(error);
    });
  const [delta, hudi, iceberg] = await Promise.all([
    list(TABLE_FOLDERS.delta),
    list(TABLE_FOLDERS.hudi, NAMES_TO_JUDGE_BY),
    list(TABLE_FOLDERS.iceberg, NAMES_TO_JUDGE_BY),
  ]);
  // A Delta table can carry the others' records too, for their readers.
  const log = delta.filter(isLogFile);
  if (log.length > 0) return log;
  if (delta.includes('_last_checkpoint')) throw damagedTable(folder, 'its log has no commit and no checkpoint');
  const other = hudi.length > 0 ? 'Hudi' : iceberg.some((name) => ICEBERG_FILE.test(name)) && 'Iceberg';
  if (!other) return [];
  const why = 'Its folder can hold replaced and deleted rows, so export the current ones to Parquet';
  throw invalid(
    'unsupported_format',
    `${folder.location} is an Apache ${other} table, which Foresail does not read. ${why}.`,
  );
}

/** The files of a Delta table's snapshot that the search asks for. */
async function snapshotFiles(
  { folder, down, up }: Candidate,
  log: string[],
  listed: ReadonlyMap<string, SourceFile>,
  takes: (name: string) => boolean,
): Promise<SourceFile[]> {
  const nameOf = (path: string): string => down + path.slice(up.length);
  const asked = [...(await readSnapshot(folder, log))].filter(([path]) => path.startsWith(up) && takes(nameOf(path)));
  return mapConcurrently(asked, LOOKUPS_AT_ONCE, async ([path, delta]) => {
    // The log is read after the listing, and may name a file that was written in between.
    const file = listed.get(nameOf(path)) ?? (await folder.find(path, nameOf(path)));
    if (!file) throw damagedTable(folder, `its file ${path} is missing`);
    return { ...file, delta };
  });
}

/** A listing's files, with those of each Delta table that it is in or above replaced by the table's current ones. */
export async function currentFiles({ files, search }: Listing): Promise<SourceFile[]> {
  if (!search) return files;
  const { root, takes, marked } = search;
  const columnar = files.filter(({ name }) => COLUMNAR.test(name));
  const below = [...new Set([...marked, ...(columnar.length > 0 ? [''] : [])])].sort().flatMap((name): Candidate[] => {
    const down = name && `${name}/`;
    // A glob such as *.csv may pass through a table's folder and ask for none of its files.
    const asked = takes(name) || columnar.some((file) => file.name.startsWith(down));
    return asked ? [{ folder: openFolder(name ? `${root}/${name}` : root), down, up: '' }] : [];
  });
  const candidates = [...below, ...(columnar.length > 0 ? ancestorsOf(root) : [])];
  const logs = await mapConcurrently(candidates, LOOKUPS_AT_ONCE, logOf);
  const tables = candidates.flatMap((candidate, at) => (logs[at].length > 0 ? [{ ...candidate, log: logs[at] }] : []));
  if (tables.length === 0) return files;

  const listed = new Map(files.map((file) => [file.name, file]));
  let current = files.filter(({ name }) => !tables.some(({ down }) => name.startsWith(down)));
  for (const table of tables) current = current.concat(await snapshotFiles(table, table.log, listed, takes));
  return current;
}
