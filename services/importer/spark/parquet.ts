import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { ForesailError, messageOf } from '../../../shared/base/errors.ts';
import type { Session } from '../../../shared/table/session.ts';
import { literalList } from '../../../shared/table/sql.ts';
import { Fields } from '../fields.ts';
import { MAX_PARSED_BYTES, MAX_STAGE_VALUES } from '../limits.ts';
import { checkMemory, HEAP_BYTES } from '../memory.ts';
import { damaged, tooLarge } from '../problems.ts';

/** The names in a folder, or none if there is no such folder. */
export async function namesIn(folder: string): Promise<string[]> {
  try {
    return (await readdir(folder)).sort();
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '')) return [];
    throw error;
  }
}

/** The files that Spark would read: not its markers, checksums or other hidden files. */
export async function partFiles(folder: string): Promise<string[]> {
  return (await namesIn(folder)).filter((name) => name.startsWith('part-')).map((name) => join(folder, name));
}

async function query<Row>(
  session: Session,
  folder: string,
  place: string,
  sql: (files: string) => string,
): Promise<Row[]> {
  const files = await partFiles(folder);
  if (files.length === 0) throw damaged(place, 'it has no Parquet files');
  try {
    // DuckDB takes every path for a glob.
    return await session.all<Row>(sql(literalList(files.map((file) => file.replace(/[*?[]/g, '[$&]')))));
  } catch (error) {
    if (error instanceof ForesailError || session.signal?.aborted) throw error;
    const cause = messageOf(error).split('\n')[0].replaceAll(`${folder}/`, '');
    throw damaged(place, `its Parquet cannot be read (${cause})`, error);
  }
}

/** Every row of a folder of Parquet files, in no particular order. */
export async function readParquet(session: Session, folder: string, place: string): Promise<Fields[]> {
  const [size] = await query<{ bytes: number; count: number; rows: number }>(
    session,
    folder,
    place,
    (files) => `SELECT sum(abs(total_uncompressed_size))::DOUBLE AS bytes,
      sum(greatest(num_values, row_group_num_rows))::DOUBLE AS count,
      (SELECT sum(abs(num_rows))::DOUBLE FROM parquet_file_metadata(${files})) AS rows FROM parquet_metadata(${files})`,
  );
  if (size.bytes > MAX_PARSED_BYTES || size.count > MAX_STAGE_VALUES) {
    throw tooLarge(
      `${place} holds ${size.count} values in ${size.bytes} bytes; the limits are ${MAX_STAGE_VALUES} and ${MAX_PARSED_BYTES}.`,
    );
  }
  checkMemory(place, size.rows * HEAP_BYTES.perRow + size.count * HEAP_BYTES.perValue);
  const rows = await query(session, folder, place, (files) => `FROM read_parquet(${files}, hive_partitioning = false)`);
  return rows.map((row) => new Fields(place, row));
}

/** The major version of the Spark that wrote some Parquet, which it has recorded there since 2.4.8. */
export async function writerVersion(session: Session, folder: string, place: string): Promise<number | undefined> {
  const [row] = await query<{ version: string }>(
    session,
    folder,
    place,
    (files) => `SELECT value::VARCHAR AS version FROM parquet_kv_metadata(${files})
      WHERE key::VARCHAR = 'org.apache.spark.version' LIMIT 1`,
  );
  return row && Number.parseInt(row.version, 10);
}
