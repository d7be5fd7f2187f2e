import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { ForesailError } from '../base/errors.ts';
import { isConflict, type Store } from './store.ts';

/** Written into every JSON record. Anything newer is refused, so that an old release never rewrites what it cannot read. */
const RECORD_FORMAT = 1;
const REMEMBERED_WRITES = 64;
const MAX_ATTEMPTS = 200;

interface Envelope {
  formatVersion: number;
  /** The latest updates and what they returned, by which a writer whose reply was lost knows its own. */
  recentWrites?: { id: string; result?: unknown }[];
}

function encode(record: object, recentWrites?: Envelope['recentWrites']): string {
  return `${JSON.stringify({ formatVersion: RECORD_FORMAT, ...record, recentWrites })}\n`;
}

function parse(data: Buffer): Partial<Envelope> | undefined {
  try {
    return JSON.parse(data.toString());
  } catch {
    return undefined;
  }
}

async function load<T>(store: Store, key: string): Promise<(Envelope & { record: T; etag: string }) | undefined> {
  const stored = await store.get(key);
  if (!stored) return undefined;
  const { formatVersion, recentWrites, ...record } = parse(stored.data) ?? {};
  if (typeof formatVersion !== 'number') {
    throw new ForesailError(
      'corrupt',
      'corrupt_record',
      `${store.location}/${key} is damaged. Restore it from a backup.`,
    );
  }
  if (formatVersion > RECORD_FORMAT) {
    const message = `${store.location}/${key} has format version ${formatVersion}, and this release reads up to ${RECORD_FORMAT}. Upgrade Foresail.`;
    throw new ForesailError('corrupt', 'unsupported_format', message);
  }
  return { formatVersion, recentWrites, record: record as T, etag: stored.etag };
}

export async function readRecord<T extends object>(store: Store, key: string): Promise<T | undefined> {
  return (await load<T>(store, key))?.record;
}

/** Replaces whatever is there: for records with one writer. */
export async function writeRecord(store: Store, key: string, record: object): Promise<void> {
  await store.put(key, encode(record));
}

/** Writes a record once; false if the key is taken. */
export async function createRecord(store: Store, key: string, record: object): Promise<boolean> {
  try {
    await store.put(key, encode(record), { ifAbsent: true });
    return true;
  } catch (error) {
    if (isConflict(error)) return false;
    throw error;
  }
}

/** Stores `record` unless another writer was first, and gives whichever is there. */
export async function settleRecord<T extends object>(store: Store, key: string, record: T): Promise<T> {
  return (await createRecord(store, key, record)) ? record : ((await readRecord<T>(store, key)) ?? record);
}

/**
 * Reads, changes and writes a record, again if another writer came between, so that the change is applied exactly
 * once. `change` may run several times, may throw to refuse, and leaves out `record` to write nothing. Its `result`
 * is stored, so keep it small. A call with the `writeId` of a recent one changes nothing and gives that one's result.
 */
export async function updateRecord<T extends object, Result = undefined>(
  store: Store,
  key: string,
  change: (current: T | undefined) => { record?: T; result?: Result } | Promise<{ record?: T; result?: Result }>,
  writeId: string = randomUUID(),
): Promise<Result> {
  for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
    const current = await load<T>(store, key);
    const earlier = current?.recentWrites ?? [];
    const own = earlier.find(({ id }) => id === writeId);
    if (own) return own.result as Result;
    const { record, result } = await change(current?.record);
    if (!record) return result as Result;
    const text = encode(record, [...earlier, { id: writeId, result }].slice(-REMEMBERED_WRITES));
    try {
      await store.put(key, text, current ? { ifMatch: current.etag } : { ifAbsent: true });
      return result as Result;
    } catch (error) {
      if (!isConflict(error)) throw error;
    }
    await sleep(Math.random() * Math.min(250, 10 * 2 ** attempt));
  }
  throw new ForesailError('unavailable', 'storage_contended', `Too many writers are changing ${key}. Try again.`);
}
