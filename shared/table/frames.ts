import type { DuckDBDataChunk } from '@duckdb/node-api';
import duckdb from '@duckdb/node-bindings';
import type { Field, Frame } from '../model/frame/types.ts';
import { type ColumnFiller, columnFiller } from './column-filler.ts';
import { describe, naturalForm, sqlTypeOf } from './columns/sql-types.ts';
import { type PackedFrame, unpackFrame } from './packed-frame.ts';
import { explainExhaustion, type Session } from './session.ts';
import { identifier } from './sql.ts';

const CHUNK_ROWS = duckdb.vector_size();
const FRAME_ROWS = 32_768;
const FRAME_CELLS = 1 << 20;

/** A query's chunks as they are computed, on a connection of their own. */
export async function* streamChunks(session: Session, sql: string): AsyncGenerator<DuckDBDataChunk> {
  const connection = await session.connect();
  try {
    const result = await connection.stream(sql);
    for await (const chunk of result) {
      session.signal?.throwIfAborted();
      yield chunk;
    }
    // A stream that fails midway just ends; asking for its return type is how to tell.
    if (result.returnType === duckdb.ResultType.INVALID) {
      await connection.run(`SELECT count(COLUMNS(*)) FROM (${sql}\n)`);
      throw new Error('A query stopped before its last row');
    }
  } catch (error) {
    throw explainExhaustion(error);
  } finally {
    connection.closeSync();
  }
}

/** The query with each column cast to the SQL type that stands for its field type. */
async function normalise(session: Session, sql: string): Promise<{ fields: Field[]; query: string }> {
  const from = `(${sql}\n)`;
  const fields: Field[] = [];
  const columns: string[] = [];
  for (const { name, type: sqlType } of await describe(session, from)) {
    const { value, ...form } = naturalForm(identifier(name), sqlType);
    const field: Field = { name, ...form };
    if (field.type === 'vector' && field.size === undefined) {
      const [longest] = await session.all<{ size: number }>(
        `SELECT greatest(max(len(${value})), 1) AS size FROM ${from}`,
      );
      field.size = longest.size;
    }
    fields.push(field);
    columns.push(`CAST(${value} AS ${sqlTypeOf(field)})`);
  }
  return { fields, query: `SELECT ${columns.join(', ')} FROM ${from}` };
}

async function* fill(session: Session, query: string, fields: Field[], capacity: number): AsyncGenerator<PackedFrame> {
  let fillers: ColumnFiller[] | undefined;
  let rows = 0;
  const finish = (full: ColumnFiller[]): PackedFrame => ({
    rows,
    columns: new Map(fields.map(({ name }, at) => [name, full[at].finish(rows)])),
  });
  for await (const chunk of streamChunks(session, query)) {
    if (fillers && rows + chunk.rowCount > capacity) {
      yield finish(fillers);
      [fillers, rows] = [undefined, 0];
    }
    fillers ??= fields.map((field) => columnFiller(field, capacity));
    for (const [at, filler] of fillers.entries()) {
      filler.copy(duckdb.data_chunk_get_vector(chunk.chunk, at), chunk.rowCount, rows);
    }
    rows += chunk.rowCount;
  }
  if (fillers) yield finish(fillers);
}

/** As `streamFrames`, for frames that go to another thread. */
export async function* streamPackedFrames(session: Session, sql: string): AsyncGenerator<PackedFrame> {
  const { fields, query } = await normalise(session, sql);
  const width = fields.reduce((cells, field) => cells + (field.size ?? 1), 0);
  yield* fill(session, query, fields, Math.max(CHUNK_ROWS, Math.min(FRAME_ROWS, Math.floor(FRAME_CELLS / width))));
}

/** A query's rows in order, as frames of a few megabytes that the caller may keep. No rows give no frames. */
export async function* streamFrames(session: Session, sql: string): AsyncGenerator<Frame> {
  for await (const frame of streamPackedFrames(session, sql)) yield unpackFrame(frame);
}

/** A query's rows as one frame. They are counted first, so the query must give the same number each time it runs. */
export async function readFrame(session: Session, sql: string): Promise<Frame> {
  const { fields, query } = await normalise(session, sql);
  const [{ rows }] = await session.all<{ rows: number }>(`SELECT count(*) AS rows FROM (${sql}\n)`);
  const frames: PackedFrame[] = [];
  for await (const frame of fill(session, query, fields, Math.max(rows, CHUNK_ROWS))) frames.push(frame);
  if (frames.length > 1) throw new Error('A query gave more rows than it had when they were counted');
  const empty = new Map(fields.map((field) => [field.name, columnFiller(field, 0).finish(0)]));
  return unpackFrame(frames[0] ?? { rows: 0, columns: empty });
}
