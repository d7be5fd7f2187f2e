import { findExactType, powerOfTen } from '../../model/expressions/exact.ts';
import { call, constant, type Expression, integer, type ValueType } from '../../model/expressions/tree.ts';
import { NUMBERS_AS_DATES } from '../columns/date-advice.ts';
import { alike, orNull, unsupported, withOption } from './build.ts';

/** A SQL type by its DuckDB name, such as `BIGINT` or `DECIMAL(10,2)`. */
export type SqlType = string;

export const SQL_TYPES: Record<ValueType, SqlType> = {
  double: 'DOUBLE',
  float: 'FLOAT',
  integer: 'BIGINT',
  boolean: 'BOOLEAN',
  date: 'DATE',
  timestamp: 'TIMESTAMP',
  string: 'VARCHAR',
};

const HELD_AS = new Map(Object.entries(SQL_TYPES).map(([held, name]) => [name, held as ValueType]));

/** How values of a SQL type are held. Decimals are scaled whole numbers, and times of day count microseconds. */
export function heldAs(type: SqlType): ValueType {
  const held = findExactType(type) || type === 'TIME' || type === 'NULL' ? 'integer' : HELD_AS.get(type);
  if (held) return held;
  if (type === 'INTERVAL') throw unsupported('An INTERVAL in this place', 'Add it to a date, or take its epoch().');
  const zoned = type.includes('TIME ZONE');
  throw unsupported(`The type ${type}`, zoned ? 'Timestamps are in UTC; epoch_ms() makes one from a number.' : '');
}

export function scaleOf(type: SqlType): number {
  return findExactType(type)?.scale ?? 0;
}

export function isDecimal(type: SqlType): boolean {
  return type.startsWith('DECIMAL');
}

/** 10^digits as an integer constant. */
export function unit(digits: number): Expression {
  if (digits > 15) throw unsupported('Decimal arithmetic with more than 15 places', 'Cast to DOUBLE first.');
  return integer(powerOfTen(digits));
}

/** Moves a scaled whole number's decimal point, rounding halves away from zero. */
export function rescale(value: Expression, from: number, to: number): Expression {
  if (from === to) return value;
  return to > from ? alike('multiply', value, unit(to - from)) : alike('quotient_rounded', value, unit(from - to));
}

/** Fails rows outside an exact type's range. Wider types need no check: such rows have passed 2^53 and failed. */
export function fit(value: Expression, type: SqlType, lenient = false): Expression {
  const narrow = (findExactType(type)?.most ?? Infinity) < Number.MAX_SAFE_INTEGER;
  return narrow ? orNull(withOption('integer', 'fit', type, value), lenient) : value;
}

const isTime = (type: ValueType) => type === 'date' || type === 'timestamp';

/** DuckDB's CAST, or its TRY_CAST when `lenient`. */
export function convert(value: Expression, from: SqlType, to: SqlType, lenient = false): Expression {
  if (from === to) return value;
  const type = heldAs(to);
  if (from === 'NULL') return constant(type, null);
  if (from === 'TIMESTAMP' && to === 'TIME') return call('integer', 'time_of_day', value);
  const mixesTimeAndNumber = isTime(type) !== isTime(value.type) && from !== 'VARCHAR' && to !== 'VARCHAR';
  if (from === 'TIME' || to === 'TIME' || mixesTimeAndNumber)
    throw unsupported(`A cast from ${from} to ${to}`, mixesTimeAndNumber && isTime(type) ? NUMBERS_AS_DATES : '');
  if (from === 'BOOLEAN' && isDecimal(to) && findExactType(to)?.width === scaleOf(to))
    throw unsupported(`A cast from ${from} to ${to}`);
  if (from === 'BOOLEAN' && type === 'integer') return convert(call(type, 'cast', value), 'TINYINT', to, lenient);
  const [source, target] = [findExactType(from), findExactType(to)];
  if (source && target) {
    const scaled = rescale(value, source.scale, target.scale);
    const room = powerOfTen(Math.max(target.scale - source.scale, 0));
    return source.most * room <= target.most ? scaled : fit(scaled, to, lenient);
  }
  const exact = type === 'boolean' ? undefined : (source ?? target);
  return orNull(exact ? withOption(type, 'cast', exact.name, value) : call(type, 'cast', value), lenient);
}
