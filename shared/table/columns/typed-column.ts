import { invalid } from '../../base/errors.ts';
import type { TimeUnit } from '../../model/frame/spelling.ts';
import type { Field, FieldType } from '../../model/frame/types.ts';
import { MAX_INTEGER } from '../sql.ts';
import { inUnit, onLocalClock, UNIT_NAMES } from './arrow-types.ts';
import { fits } from './number-spellings.ts';
import { type Binding, type ColumnReader, type Conversion, complaint, refusalOf } from './reader.ts';
import { naturalForm, sqlTypeOf } from './sql-types.ts';
import { asCategory } from './text-column.ts';

const NUMBERS: readonly FieldType[] = ['double', 'float', 'integer'];

function cast(field: Field, value: string): Conversion {
  return { field, value: `TRY_CAST(${value} AS ${sqlTypeOf(field)})` };
}

/** A conversion that breaks the rows meeting a condition, if there are any. */
function checked(conversion: Conversion, when: string, reason: string): ColumnReader {
  return {
    evidence: `bool_or(${when})::INTEGER`,
    convert: (found) => ({ ...conversion, broken: found ? { when: `coalesce(${when}, false)`, reason } : undefined }),
  };
}

function vectorReader({ name, size: wanted, spelling }: Binding, list: string): ColumnReader {
  return {
    evidence: wanted ? undefined : `mode(len(${list}))`,
    convert(usual) {
      const size = wanted ?? Math.max(usual, 1);
      const infinite = spelling?.infinite
        ? 'false'
        : `list_bool_or(list_transform(CAST(${list} AS DOUBLE[]), lambda element: isinf(element)))`;
      return {
        field: { name, type: 'vector', size },
        value: `CASE WHEN len(${list}) = ${size} THEN CAST(${list} AS DOUBLE[]) END::DOUBLE[${size}]`,
        broken: {
          when: `coalesce(len(${list}) <> ${size} OR ${infinite}, false)`,
          reason: complaint(list, `is not a list of ${size} finite numbers`),
        },
      };
    },
  };
}

function numberReader({ name, type: wanted, spelling }: Binding, from: FieldType, value: string): ColumnReader {
  const field = { name, type: wanted ?? from };
  const double = `CAST(${value} AS DOUBLE)`;
  if (from === 'integer' && !wanted) {
    // Whole numbers too long for a double are identifiers, and keep their digits as text.
    return {
      evidence: `bool_or(abs(${double}) > ${MAX_INTEGER})::INTEGER`,
      convert: (tooLong) => cast(tooLong ? { name, type: 'string' } : field, value),
    };
  }
  if (from === 'integer' && field.type !== 'integer') return { convert: () => cast(field, double) };

  const when = `(NOT isnan(${double}) AND NOT coalesce(${fits(double, field.type, spelling?.infinite)}, false))`;
  return checked(cast(field, `nullif(${double}, 'NaN'::DOUBLE)`), when, complaint(value, refusalOf(field.type)));
}

/** Durations as counts of the unit that the model was trained on, or else of their own. */
function durationReader(binding: Binding, own: TimeUnit): ColumnReader {
  const { name, raw, type, spelling } = binding;
  const unit = spelling?.duration ?? own;
  const value = inUnit(raw.sql, own, unit);
  const counts = numberReader(binding, value === raw.sql && raw.sqlType === 'BIGINT' ? 'integer' : 'double', value);
  return {
    evidence: counts.evidence,
    async convert(evidence, context) {
      const conversion = await counts.convert(evidence, context);
      const doubt = spelling ? ' The model does not say which unit it was trained on.' : '';
      if (!spelling?.duration)
        context.notes.push(`Column "${name}" holds durations, read as ${UNIT_NAMES[unit]}.${doubt}`);
      // Nanoseconds pass 2^53 after 104 days, which does not make them identifiers.
      const tooLong = !type && conversion.field.type === 'string';
      return { ...(tooLong ? cast({ name, type: 'double' }, value) : conversion), spelling: { duration: unit } };
    },
  };
}

/** Where a date is wanted of a time with a zone, it is the day in that zone. */
function withLocalTimes(binding: Binding): Binding {
  const { raw, type, spelling } = binding;
  const sql = raw.zone && (type === 'date' || spelling?.localDay) && onLocalClock(raw.sql, raw.zone);
  return sql ? { ...binding, raw: { ...raw, sql, sqlType: 'TIMESTAMP' } } : binding;
}

/** A number as JSON would spell it, so that the double 1 finds the category "1". */
function spelled(value: string, from: FieldType): string {
  const text = `CAST(${value} AS VARCHAR)`;
  return from === 'double' || from === 'float' ? `regexp_replace(nullif(${text}, 'nan'), '\\.0$', '')` : text;
}

/**
 * Reads a column that has a type of its own. Where the type asked for is another that no cast reaches safely, gives
 * instead the column as text, to be parsed like any other.
 */
export function typedReader(given: Binding): ColumnReader | Binding {
  const binding = withLocalTimes(given);
  const { name, raw, type: wanted } = binding;
  const { type: from, size, value } = naturalForm(raw.sql, raw.sqlType);
  const type = wanted ?? from;
  const isList = from === 'vector' || from === 'tokens';
  if (from === 'vector' && type === 'vector') return vectorReader({ ...binding, size: binding.size ?? size }, value);
  if (NUMBERS.includes(type) && raw.duration) return durationReader(binding, raw.duration);
  if (NUMBERS.includes(type) && (NUMBERS.includes(from) || from === 'boolean'))
    return numberReader(binding, from, value);
  if (from === 'date' ? type === 'date' || type === 'timestamp' : from === 'timestamp' && type === from) {
    return checked(cast({ name, type }, value), `isinf(${value})`, complaint(value, 'is not a date'));
  }
  if (type === from) return { convert: () => cast({ name, type }, value) };
  if (isList)
    throw invalid('wrong_column_type', `Column "${name}" holds lists (${raw.sqlType}), not values of type ${type}.`);
  if (type === 'string')
    return { convert: () => cast({ name, type }, asCategory(spelled(value, from), binding.spelling)) };
  return { ...binding, raw: { ...raw, sql: spelled(value, from), sqlType: 'VARCHAR', text: 'json' } };
}
