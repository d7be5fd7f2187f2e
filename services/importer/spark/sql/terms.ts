import { quoteValue } from '../../../../shared/base/errors.ts';
import { findExactType, INTEGER_BITS } from '../../../../shared/model/expressions/exact.ts';
import { JAVA_BLANKS } from '../../../../shared/model/expressions/operations/spark.ts';
import { call, type Expression, integer } from '../../../../shared/model/expressions/tree.ts';
import { alike, orNull, text, unsupported, withOption } from '../../../../shared/table/expressions/build.ts';
import { EPOCH, sinceEpoch } from '../../../../shared/table/expressions/date-rules.ts';
import { convert, fit, isDecimal, type SqlType, scaleOf, unit } from '../../../../shared/table/expressions/types.ts';

/** A translated expression and its Spark type, which goes by DuckDB's name for it. */
export interface Term {
  type: SqlType;
  tree: Expression;
  /** An input taken for a double that may have been an integer in Spark, where that would alter this term's type. */
  guessedFrom?: string;
  /** A double here, and in Spark a decimal with too many places to hold exactly. */
  wideDecimal?: boolean;
}

/** `legacy` gives null for what cannot be converted, `ansi` fails the row, and `try` is ANSI's rules with nulls. */
export type Mode = 'legacy' | 'ansi' | 'try';

export const isIntegral = (type: SqlType): boolean => INTEGER_BITS.has(type);
export const isFloating = (type: SqlType): boolean => type === 'DOUBLE' || type === 'FLOAT';
export const isNumeric = (type: SqlType): boolean => isFloating(type) || findExactType(type) !== undefined;
export const isTemporal = (type: SqlType): boolean => type === 'DATE' || type === 'TIMESTAMP';

const TYPE_NAMES = new Map(
  Object.entries({
    TINYINT: 'tinyint byte',
    SMALLINT: 'smallint short',
    INTEGER: 'int integer',
    BIGINT: 'bigint long',
    FLOAT: 'float real',
    DOUBLE: 'double',
    VARCHAR: 'string',
    BOOLEAN: 'boolean',
    DATE: 'date',
    TIMESTAMP: 'timestamp timestamp_ntz timestamp_ltz',
  }).flatMap(([type, names]) => names.split(' ').map((name) => [name, type] as const)),
);

export function typeNamed(name: string): SqlType {
  const decimal = /^(?:decimal|dec|numeric)(?:\((\d+)(?:,(\d+))?\))?$/i.exec(name);
  const type = decimal ? `DECIMAL(${decimal[1] ?? 10},${decimal[2] ?? 0})` : TYPE_NAMES.get(name.toLowerCase());
  if (!type) throw unsupported(`A cast to ${name}`);
  return type;
}

const INTEGRAL_DIGITS: Record<string, number> = { TINYINT: 3, SMALLINT: 5, INTEGER: 10, BIGINT: 20 };

/** Precision and scale. An integer literal counts only the digits it has. */
export function digitsOf({ type, tree }: Term): [number, number] {
  if (isDecimal(type)) return [findExactType(type)?.width ?? 0, scaleOf(type)];
  return [
    'value' in tree && tree.value !== null ? String(Math.abs(Number(tree.value))).length : INTEGRAL_DIGITS[type],
    0,
  ];
}

/** Past 38 digits Spark gives up places, down to six. */
export function decimalType(precision: number, scale: number): SqlType {
  if (precision <= 38) return `DECIMAL(${precision},${scale})`;
  return `DECIMAL(38,${Math.max(38 - (precision - scale), Math.min(scale, 6))})`;
}

function fromText(value: Expression, to: SqlType, mode: Mode): Expression {
  const lenient = mode !== 'ansi';
  if (isIntegral(to)) {
    return orNull(
      withOption('integer', mode === 'legacy' ? 'spark_read_truncated' : 'spark_read_integer', to, value),
      lenient,
    );
  }
  if (isTemporal(to)) return orNull(call(to === 'DATE' ? 'date' : 'timestamp', 'spark_read', value), lenient);
  if (isFloating(to)) return convert(orNull(call('double', 'spark_read', value), lenient), 'DOUBLE', to);
  return convert(alike('trim', value, text(JAVA_BLANKS)), 'VARCHAR', to, lenient);
}

function toIntegral({ type, tree }: Term, to: SqlType, mode: Mode): Expression {
  // Where legacy Spark would wrap around, the row fails.
  if (!isFloating(type)) {
    const whole = isDecimal(type) ? alike('quotient', tree, unit(scaleOf(type))) : tree;
    return fit(whole, to, mode === 'try');
  }
  const value = convert(tree, type, 'DOUBLE');
  if (mode !== 'legacy') return convert(alike('trunc', value), 'DOUBLE', to, mode === 'try');
  return to === 'BIGINT'
    ? withOption('integer', 'spark_saturate', to, value)
    : convert(withOption('integer', 'spark_saturate', 'INTEGER', value), 'INTEGER', to);
}

function castTree(term: Term, to: SqlType, mode: Mode): Expression {
  const { type: from, tree } = term;
  if (from === 'VARCHAR') return fromText(tree, to, mode);
  if (to === 'VARCHAR' && term.guessedFrom) {
    throw unsupported(
      `Text made from ${quoteValue(term.guessedFrom)}, which may be an integer or a double (give its type),`,
    );
  }
  if (to === 'VARCHAR' && term.wideDecimal) throw unsupported('Text made from a decimal quotient of many places');
  if (to === 'VARCHAR' && isFloating(from)) return call('string', 'spark_text', tree);
  if (to === 'VARCHAR' && isDecimal(from)) return convert(tree, `DECIMAL(39,${scaleOf(from)})`, to);
  if (from === 'TIMESTAMP' && isNumeric(to)) {
    const seconds = isIntegral(to) ? alike('quotient_floor', sinceEpoch(tree), unit(6)) : call('double', 'epoch', tree);
    return cast({ type: isIntegral(to) ? 'BIGINT' : 'DOUBLE', tree: seconds }, to, mode).tree;
  }
  if (isIntegral(from) && to === 'TIMESTAMP') return alike('add_microseconds', EPOCH, alike('multiply', tree, unit(6)));
  if (isIntegral(to) && isNumeric(from)) return toIntegral(term, to, mode);
  if (isDecimal(to) && isFloating(from)) {
    const value = convert(tree, from, 'DOUBLE');
    // NaN and the infinities are null in every mode.
    const finite = call('double', 'case', call('boolean', 'is_finite', value), value, { type: 'double', value: null });
    return convert(alike('spark_round', finite, integer(scaleOf(to))), 'DOUBLE', to, mode !== 'ansi');
  }
  // The cast from double fails where Java's gives infinity, so it is never made lenient.
  if (to === 'FLOAT' && !isIntegral(from)) return convert(convert(tree, from, 'DOUBLE'), 'DOUBLE', to);
  return convert(tree, from, to, mode !== 'ansi');
}

export function cast(term: Term, to: SqlType, mode: Mode): Term {
  return term.type === to
    ? term
    : { type: to, tree: term.type === 'NULL' ? convert(term.tree, 'NULL', to) : castTree(term, to, mode) };
}

function widerNumber(a: Term, b: Term, mode: Mode): SqlType {
  const types = [a.type, b.type];
  if (types.includes('DOUBLE')) return 'DOUBLE';
  if (types.includes('FLOAT')) return mode === 'legacy' && !types.some(isDecimal) ? 'FLOAT' : 'DOUBLE';
  if (types.every(isIntegral)) return INTEGRAL_DIGITS[a.type] > INTEGRAL_DIGITS[b.type] ? a.type : b.type;
  const [[p1, s1], [p2, s2]] = [digitsOf(a), digitsOf(b)];
  const scale = Math.max(s1, s2);
  return `DECIMAL(${Math.min(Math.max(p1 - s1, p2 - s2) + scale, 38)},${scale})`;
}

/** Text beside another type is treated differently in sums, in comparisons and among a CASE's branches. */
export type Purpose = 'arithmetic' | 'comparison' | 'choice';

function besideText(other: SqlType, purpose: Purpose, mode: Mode): SqlType {
  if (mode !== 'legacy') return isIntegral(other) ? 'BIGINT' : isNumeric(other) ? 'DOUBLE' : other;
  if (purpose === 'choice') return 'VARCHAR';
  return purpose === 'arithmetic' || isDecimal(other) ? 'DOUBLE' : other;
}

function commonType(a: Term, b: Term, purpose: Purpose, mode: Mode): SqlType {
  if (a.type === b.type || b.type === 'NULL') return a.type;
  if (a.type === 'NULL') return b.type;
  if (a.type === 'VARCHAR' || b.type === 'VARCHAR')
    return besideText(a.type === 'VARCHAR' ? b.type : a.type, purpose, mode);
  if (isNumeric(a.type) && isNumeric(b.type)) return widerNumber(a, b, mode);
  if (isTemporal(a.type) && isTemporal(b.type)) return 'TIMESTAMP';
  throw unsupported(`Combining ${a.type} with ${b.type}`);
}

/** Casts terms to the one type Spark would give them all. */
export function unify(terms: Term[], purpose: Purpose, mode: Mode): Term[] {
  const textFirst = terms.toSorted((a, b) => Number(b.type === 'VARCHAR') - Number(a.type === 'VARCHAR'));
  const { type } = textFirst.reduce((a, b) => ({
    type: commonType(a, b, purpose, mode),
    tree: call('integer', 'unified'),
  }));
  return terms.map((term) => cast(term, type, mode));
}
