import type { Field, FieldType } from '../../model/frame/types.ts';
import { SQL_TYPES as SCALAR_TYPES } from '../expressions/types.ts';
import type { Session } from '../session.ts';

const SQL_TYPES: Record<FieldType, string> = { ...SCALAR_TYPES, tokens: 'VARCHAR[]', vector: 'DOUBLE[]' };

/** The SQL type that stands for a field type in every table that Foresail opens. */
export function sqlTypeOf({ type, size }: Pick<Field, 'type' | 'size'>): string {
  return type === 'vector' && size ? `DOUBLE[${size}]` : SQL_TYPES[type];
}

export async function describe(session: Session, from: string): Promise<{ name: string; type: string }[]> {
  return session.all(`SELECT column_name AS name, column_type AS type FROM (DESCRIBE FROM ${from})`);
}

const WHOLE = /^(U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)|DECIMAL\(\d+,0\))$/;
const NUMBER_LIST = /^(?:U?(?:TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)|DECIMAL\(\d+,\d+\)|FLOAT|DOUBLE)\[(\d*)\]$/;
const SPARK_VECTOR = /^STRUCT\("?type"? TINYINT, "?size"? INTEGER, "?indices"? INTEGER\[\], "?values"? DOUBLE\[\]\)$/;

/** Spark marks a sparse vector with type 0, and a dense one with type 1. */
function sparkVector(column: string): string {
  const element = `coalesce(list_position(${column}['indices'], slot), 0)`;
  return `CASE ${column}['type'] WHEN 1 THEN ${column}['values'] WHEN 0 THEN list_transform(range(${column}['size']),
    lambda slot: CASE WHEN ${element} = 0 THEN 0.0::DOUBLE ELSE ${column}['values'][${element}] END) END`;
}

/** The field type that suits an SQL type, and an expression that casts to it. What fits no other type is text. */
export function naturalForm(column: string, sqlType: string): { type: FieldType; size?: number; value: string } {
  const list = NUMBER_LIST.exec(sqlType);
  if (list) return { type: 'vector', value: column, ...(list[1] ? { size: Number(list[1]) } : {}) };
  if (SPARK_VECTOR.test(sqlType)) return { type: 'vector', value: sparkVector(column) };
  if (/^VARCHAR\[\d*\]$/.test(sqlType)) return { type: 'tokens', value: column };
  if (WHOLE.test(sqlType)) return { type: 'integer', value: column };
  // Casting a wide decimal straight to a double can miss the nearest one.
  if (/^DECIMAL\((1[6-9]|[23]\d),\d+\)$/.test(sqlType)) return { type: 'double', value: `CAST(${column} AS VARCHAR)` };
  if (/^(DOUBLE|DECIMAL\(\d+,\d+\))$/.test(sqlType)) return { type: 'double', value: column };
  if (/^TIMESTAMP[\w ]*$/.test(sqlType)) return { type: 'timestamp', value: column };
  if (sqlType === 'FLOAT') return { type: 'float', value: column };
  if (sqlType === 'BOOLEAN') return { type: 'boolean', value: column };
  if (sqlType === 'DATE') return { type: 'date', value: column };
  // Older writers leave Parquet strings unmarked.
  if (sqlType === 'BLOB')
    return { type: 'string', value: `coalesce(try(decode(${column})), CAST(${column} AS VARCHAR))` };
  return { type: 'string', value: column };
}
