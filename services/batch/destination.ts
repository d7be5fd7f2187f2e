import { randomUUID } from 'node:crypto';
import { constants } from 'node:fs';
import { access, copyFile, mkdir, open, rename, rm, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { invalid, messageOf, quoteValue } from '../../shared/base/errors.ts';
import { redact } from '../../shared/base/redact.ts';
import { canonicalLocation, isRemote, openRemote, requireSupportedLocation } from '../../shared/store/index.ts';
import type { Source } from '../../shared/table/index.ts';
import type { OutputFormat } from './types.ts';

/** One file on disk or in blob storage, which readers see either as it was or whole. */
export interface Destination {
  location: string;
  /** Moves a finished file into place. */
  put(file: string): Promise<void>;
  remove(): Promise<void>;
}

const EXTENSIONS: Record<string, OutputFormat> = {
  csv: 'csv',
  tsv: 'tsv',
  parquet: 'parquet',
  jsonl: 'jsonl',
  ndjson: 'jsonl',
};

export function formatOf(out: string): OutputFormat {
  const format = EXTENSIONS[/\.(csv|tsv|parquet|jsonl|ndjson)$/i.exec(out)?.[1].toLowerCase() ?? ''];
  if (format) return format;
  throw invalid(
    'unknown_format',
    `The output ${quoteValue(redact(out))} must end in .csv, .tsv, .parquet or .jsonl, unless --format is given.`,
  );
}

function unwritable(location: string, error: unknown): Error {
  return invalid('unwritable_output', `${location} cannot be written: ${messageOf(error)}`);
}

async function onDisk(location: string): Promise<Destination> {
  const folder = dirname(location);
  try {
    await mkdir(folder, { recursive: true });
    await access(folder, constants.W_OK);
    // Moving a file onto a device or a pipe would replace it.
    if ((await stat(location).catch(() => undefined))?.isFile() === false) throw new Error('it is not a file');
  } catch (error) {
    throw unwritable(location, error);
  }
  return {
    location,
    async put(file) {
      // A rename is atomic only within one file system, so the file goes next door first.
      const partial = join(folder, `.${randomUUID()}.partial`);
      try {
        await rename(file, partial).catch(() => copyFile(file, partial));
        const handle = await open(partial, 'r+');
        await handle.sync().finally(() => handle.close());
        await rename(partial, location);
      } catch (error) {
        await rm(partial, { force: true });
        throw unwritable(location, error);
      }
    },
    remove: () => rm(location, { force: true }),
  };
}

async function inBlobStorage(url: string): Promise<Destination> {
  const { store, key } = openRemote(url);
  // Finds a bad name or credential now, rather than after all the work.
  await store.head(key);
  return {
    location: `${store.location}/${key}`,
    put: (file) => store.upload(key, file),
    remove: () => store.delete(key),
  };
}

/** Throws if writing to `location` would replace one of the input's files. */
export function refuseToOverwrite(location: string, input: Source): void {
  const identity = canonicalLocation(location);
  if (!input.files.some((file) => canonicalLocation(file.location) === identity)) return;
  throw invalid('output_is_input', `${location} is one of the input files. Write the output elsewhere.`);
}

/** Checks that a path or blob URL can be written, and that it is none of the input's files. */
export async function openDestination(place: string, input: Source): Promise<Destination> {
  requireSupportedLocation('The output', place);
  const destination = await (isRemote(place) ? inBlobStorage(place) : onDisk(resolve(place)));
  refuseToOverwrite(destination.location, input);
  return destination;
}
