import type { TimeUnit } from '../../model/frame/spelling.ts';
import type { LocalFile, RawColumn } from '../formats/raw-table.ts';
import type { Session } from '../session.ts';
import { literal, literalList } from '../sql.ts';

/**
 * Parquet has no type for a duration and no place for a time zone. pandas, Polars and Arrow keep both in the file's
 * `ARROW:schema`, a FlatBuffers message (format/Message.fbs and Schema.fbs in Arrow), which DuckDB passes over.
 */
export interface ArrowType {
  duration?: TimeUnit;
  zone?: string;
}

/** In the order of Arrow's TimeUnit. Each is a thousandth of the one before. */
const UNITS: readonly TimeUnit[] = ['s', 'ms', 'us', 'ns'];
export const UNIT_NAMES: Record<TimeUnit, string> = {
  s: 'seconds',
  ms: 'milliseconds',
  us: 'microseconds',
  ns: 'nanoseconds',
};
const TYPE_IDS = { timestamp: 10, duration: 18 };
const SLOTS = { header: 2, fields: 1, name: 0, typeId: 2, type: 3, unit: 0, zone: 1 };

/** Throws a RangeError if the message is damaged. */
function readSchema(message: Buffer): Map<string, ArrowType> {
  const follow = (at: number): number => at + message.readUInt32LE(at);
  const slot = (table: number, index: number): number | undefined => {
    const slots = table - message.readInt32LE(table);
    const offset = 4 + 2 * index < message.readUInt16LE(slots) ? message.readUInt16LE(slots + 4 + 2 * index) : 0;
    return offset === 0 ? undefined : table + offset;
  };
  const child = (table: number, index: number): number => follow(slot(table, index) ?? -1);
  const text = (table: number, index: number): string | undefined => {
    if (slot(table, index) === undefined) return undefined;
    const start = child(table, index);
    return message.toString('utf8', start + 4, start + 4 + message.readUInt32LE(start));
  };

  // The message follows its length, and since Arrow 0.15 that follows a marker.
  const root = follow(message.readInt32LE(0) === -1 ? 8 : 4);
  const fields = child(child(root, SLOTS.header), SLOTS.fields);
  const types = new Map<string, ArrowType>();
  for (let at = 0; at < message.readUInt32LE(fields); at++) {
    const field = follow(fields + 4 + 4 * at);
    const name = text(field, SLOTS.name)?.trim() ?? '';
    const typeId = message[slot(field, SLOTS.typeId) ?? -1];
    if (typeId === TYPE_IDS.timestamp) types.set(name, { zone: text(child(field, SLOTS.type), SLOTS.zone) });
    if (typeId !== TYPE_IDS.duration) continue;
    const unit = slot(child(field, SLOTS.type), SLOTS.unit);
    types.set(name, { duration: unit === undefined ? 'ms' : UNITS[message.readInt16LE(unit)] });
  }
  return types;
}

function typesIn(encoded: string | undefined): Map<string, ArrowType> {
  try {
    return readSchema(Buffer.from(encoded ?? '', 'base64'));
  } catch (error) {
    if (error instanceof RangeError) return new Map();
    throw error;
  }
}

/** A count of one unit as a count of another. It divides to go up, since a thousandth is not exact. */
export function inUnit(value: string, from: TimeUnit, to: TimeUnit): string {
  const steps = UNITS.indexOf(to) - UNITS.indexOf(from);
  return steps === 0 ? value : `(CAST(${value} AS DOUBLE) ${steps > 0 ? '*' : '/'} 1e${3 * Math.abs(steps)})`;
}

/** An instant on the clocks of a zone, which is an offset or a name; nothing for a name that is not known. */
export function onLocalClock(value: string, zone: string): string | undefined {
  const [, sign, hours, minutes] = /^([+-])(\d\d):(\d\d)$/.exec(zone) ?? [];
  if (sign) return `(CAST(${value} AS TIMESTAMP) ${sign} to_minutes(${Number(hours) * 60 + Number(minutes)}))`;
  try {
    return `timezone(${literal(new Intl.DateTimeFormat('en', { timeZone: zone }).resolvedOptions().timeZone)}, ${value})`;
  } catch {
    return undefined;
  }
}

/** Marks the columns of Parquet files that hold durations or zoned times. Durations in several units all get the finest. */
export async function withArrowTypes(
  session: Session,
  files: readonly LocalFile[],
  columns: readonly RawColumn[],
): Promise<RawColumn[]> {
  const stored = await session.all<{ schema: string; paths: string[] }>(
    `SELECT CAST(value AS VARCHAR) AS schema, list(file_name) AS paths
      FROM parquet_kv_metadata(${literalList(files.map(({ path }) => path))}) WHERE key = 'ARROW:schema' GROUP BY 1`,
  );
  const byPath = new Map<string, Map<string, ArrowType>>();
  for (const { schema, paths } of stored) {
    const types = typesIn(schema);
    for (const path of paths) byPath.set(path, types);
  }
  return columns.map((column) => {
    const types = files.map(({ path }) => byPath.get(path)?.get(column.name));
    const [zone, ...otherZones] = new Set(types.flatMap((type) => type?.zone ?? []));
    if (zone && otherZones.length === 0 && column.sqlType === 'TIMESTAMP WITH TIME ZONE') return { ...column, zone };
    const units = UNITS.filter((unit) => types.some((type) => type?.duration === unit));
    const duration = units.at(-1);
    if (!duration || column.sqlType !== 'BIGINT') return column;
    if (units.length === 1) return { ...column, duration };
    const factors = types.map((type) => inUnit('1', type?.duration ?? duration, duration));
    return {
      ...column,
      duration,
      sql: `(${column.sql} * list_extract([${factors}]::DOUBLE[], __file + 1))`,
      sqlType: 'DOUBLE',
    };
  });
}
