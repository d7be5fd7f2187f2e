import type { Verbatim } from '../types.ts';
import { type Binding, type ColumnReader, matches } from './reader.ts';
import { naturalForm } from './sql-types.ts';

const [WHOLE, DECIMAL, TEXT] = [0, 1, 2];

/** Whether a column of text is all whole numbers or all decimals, none of which would lose a zero or a digit. */
function plainness(text: string): string {
  const exact = `(strlen(${text}) <= 16 OR CAST(TRY_CAST(${text} AS DOUBLE) AS VARCHAR) = ${text})`;
  return `max(CASE WHEN ${text} IS NULL OR ${matches(text, '0|-?[1-9]\\d{0,14}')} THEN ${WHOLE}
    WHEN ${matches(text, '-?(0|[1-9]\\d*)\\.\\d+')} AND ${exact} THEN ${DECIMAL} ELSE ${TEXT} END)`;
}

/** A typed value as the scorer would be sent it. */
function jsonOf(column: string, sqlType: string): string {
  const { type, value } = naturalForm(column, sqlType);
  if (type === 'timestamp') return `to_json(replace(CAST(CAST(${column} AS TIMESTAMP) AS VARCHAR), ' ', 'T'))`;
  if (type === 'double' || type === 'float') return `CASE WHEN isfinite(${column}) THEN to_json(${column}) END`;
  if (type !== 'vector') return `to_json(${value})`;
  return `to_json(list_transform(CAST(${value} AS DOUBLE[]), lambda element: CASE WHEN isfinite(element) THEN element END))`;
}

/** Python writes NaN and Infinity into JSON. DuckDB reads them and most parsers do not, so they become null. */
function strictJson(json: string): string {
  const text = `CAST(${json} AS VARCHAR)`;
  // Strings are matched too, to be stepped over. Each match gets a mark, which after a string is taken off again.
  const marked = `regexp_replace(${text}, '("(?:[^"\\\\]|\\\\.)*")|-?(?i:nan|inf(?:inity)?)', '\\1' || chr(1), 'g')`;
  return `CASE WHEN NOT prefix(${text}, '"') AND regexp_matches(${text}, '(?i)nan|inf')
    THEN replace(replace(${marked}, '"' || chr(1), '"'), chr(1), 'null') ELSE ${text} END`;
}

/** Passes a column on without judging its values. */
export function verbatimReader({ name, raw }: Binding, form: Verbatim): ColumnReader {
  const asText = (value: string) => ({ field: { name, type: 'string' as const }, value: `CAST(${value} AS VARCHAR)` });
  const orNull = (json: string) => asText(`coalesce(CAST(${json} AS VARCHAR), 'null')`);
  if (form === 'text') return { convert: () => asText(raw.sql) };
  if (form === 'json' && raw.json) return { convert: () => asText(strictJson(raw.json as string)) };
  if (!raw.text) {
    const { value: _, ...field } = naturalForm(raw.sql, raw.sqlType);
    return {
      convert: () =>
        form === 'json' ? orNull(jsonOf(raw.sql, raw.sqlType)) : { field: { name, ...field }, value: raw.sql },
    };
  }
  return {
    evidence: plainness(raw.sql),
    convert(found) {
      if (form === 'json') return orNull(found === TEXT ? `CAST(to_json(${raw.sql}) AS VARCHAR)` : raw.sql);
      if (found === TEXT) return asText(raw.sql);
      const [type, sqlType] = found === WHOLE ? (['integer', 'BIGINT'] as const) : (['double', 'DOUBLE'] as const);
      return { field: { name, type }, value: `TRY_CAST(${raw.sql} AS ${sqlType})` };
    },
  };
}
