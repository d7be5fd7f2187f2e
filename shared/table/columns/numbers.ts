import { invalid } from '../../base/errors.ts';
import type { FieldType } from '../../model/frame/types.ts';
import type { ReadSettings } from '../settings.ts';
import { literal, MAX_INTEGER } from '../sql.ts';
import {
  type Binding,
  type ColumnReader,
  type Context,
  isMissing,
  matches,
  parsed,
  refusalOf,
  trimmed,
} from './reader.ts';
import { sqlTypeOf } from './sql-types.ts';

type Mark = '.' | ',';

/** What may stand between thousands. */
const GROUPING: Record<Mark, string> = { '.': "[,'’\u00a0\u202f]", ',': "[.'’\u00a0\u202f ]" };

function grammar(mark: Mark): string {
  const whole = `(\\d+|[1-9]\\d{0,2}(${GROUPING[mark]}\\d{3})+)`;
  return `[+−-]?(${whole}([${mark}]\\d*)?|[${mark}]\\d+)([eE][+-]?\\d+)?`;
}

const PLAIN_WHOLE = '-?(0|[1-9]\\d{0,14})';
const PLAIN_DECIMAL = '-?\\d{1,30}\\.\\d+';
/** 1.234 and 1,234 are numbers under either mark. */
const twoWay = (mark: Mark): string => `[+−-]?[1-9]\\d{0,2}[${mark}]\\d{3}`;

const SEEN = {
  point: 1,
  comma: 2,
  twoWayPoint: 4,
  twoWayComma: 8,
  fractionByPoint: 16,
  fractionByComma: 32,
  leadingZero: 64,

  /** Anything that a plain cast would not read rightly. */
  unusual: 128,
};

export function looksLikeNumber(text: string): string {
  const cell = trimmed(text);
  const number = matches(cell, `${grammar('.')}|${grammar(',')}|(?i:[+-]?inf(inity)?)`);
  return `(${number} AND NOT ${matches(cell, '\\d+(\\.\\d+){3}')})`;
}

export function isTooLong(text: string): string {
  return `(${matches(text, '[+-]?\\d+')} AND abs(TRY_CAST(${text} AS DOUBLE)) > ${MAX_INTEGER})`;
}

function seenIn(text: string, settings: ReadSettings): string {
  const cell = trimmed(text);
  const [byPoint, byComma] = [matches(cell, grammar('.')), matches(cell, grammar(','))];
  const flag = (condition: string, bit: number): string => `CASE WHEN ${condition} THEN ${bit} ELSE 0 END`;
  const unusual = [
    flag(`${byPoint} AND NOT ${byComma}`, SEEN.point),
    flag(`${byComma} AND NOT ${byPoint}`, SEEN.comma),
    flag(matches(cell, twoWay('.')), SEEN.twoWayPoint),
    flag(matches(cell, twoWay(',')), SEEN.twoWayComma),
    flag(`${byPoint} AND regexp_matches(${cell}, '[.eE]')`, SEEN.fractionByPoint),
    flag(`${byComma} AND regexp_matches(${cell}, '[,eE]')`, SEEN.fractionByComma),
    flag(matches(cell, '0\\d+'), SEEN.leadingZero),
  ];
  return `CASE WHEN ${text} IS NULL OR ${matches(text, PLAIN_WHOLE)} THEN 0
    WHEN ${matches(text, PLAIN_DECIMAL)} THEN ${SEEN.fractionByPoint} +
      CASE WHEN ${text} LIKE '%.___' AND ${matches(text, twoWay('.'))} THEN ${SEEN.twoWayPoint} ELSE ${SEEN.point} END
    WHEN ${isMissing(text, settings)} THEN ${SEEN.unusual} ELSE ${SEEN.unusual} + ${unusual.join(' + ')} END`;
}

/** The text as a finite double, or null. */
function numberFrom(text: string, mark: Mark): string {
  const cell = trimmed(text);
  const bare = `translate(regexp_replace(${cell}, ${literal(GROUPING[mark])}, '', 'g'), '−,', '-.')`;
  const plain = mark === '.' ? `${PLAIN_WHOLE}|${PLAIN_DECIMAL}` : PLAIN_WHOLE;
  return `CASE WHEN ${matches(text, plain)} THEN TRY_CAST(${text} AS DOUBLE)
    WHEN ${matches(cell, grammar(mark))} AND isfinite(TRY_CAST(${bare} AS DOUBLE)) THEN TRY_CAST(${bare} AS DOUBLE) END`;
}

/** Whether a double is one that the type holds without loss. A float is rounded because it was asked to be. */
export function fits(double: string, type: FieldType): string {
  if (type === 'integer') return `(${double} = trunc(${double}) AND abs(${double}) <= ${MAX_INTEGER})`;
  return type === 'float' ? `isfinite(TRY_CAST(${double} AS FLOAT))` : `isfinite(${double})`;
}

function provenMarks(seen: number): Mark[] {
  return [...(seen & SEEN.point ? ['.' as const] : []), ...(seen & SEEN.comma ? [',' as const] : [])];
}

async function decimalMark({ name, raw }: Binding, seen: number, context: Context): Promise<Mark> {
  if (context.settings.decimal) return context.settings.decimal;
  const own = provenMarks(seen);
  // There one stray "1,5" must not turn every "1.250" into 1250.
  const strayComma = own[0] === ',' && !context.eitherDecimalMark && seen & SEEN.twoWayPoint;
  if (own.length === 1 && !strayComma) return own[0];
  // Where commas are not the custom, a stray "1,5" among "1.5"s is one broken value.
  if (own.length === 2 && !context.eitherDecimalMark) return '.';
  const cell = trimmed(raw.sql);
  const advice = 'Set data.decimal to "." or ",".';
  if (own.length === 2) {
    const only = (mark: Mark, other: Mark): Promise<string> =>
      context.example(raw.sql, `${matches(cell, grammar(mark))} AND NOT ${matches(cell, grammar(other))}`);
    const both = `${await only('.', ',')} and ${await only(',', '.')}`;
    throw invalid('ambiguous_number', `Column "${name}" uses both decimal marks: ${both}. ${advice}`);
  }
  const openPoint = strayComma || (seen & SEEN.twoWayPoint && context.eitherDecimalMark);
  const openMark = openPoint ? '.' : seen & SEEN.twoWayComma ? ',' : undefined;
  if (!openMark) return '.';
  if (context.decimalMarks.size === 1 && !strayComma) return [...context.decimalMarks][0];
  const example = await context.example(raw.sql, matches(cell, twoWay(openMark)));
  const doubt = `the "${openMark}" in ${example} could mark decimals or thousands`;
  throw invalid('ambiguous_number', `In column "${name}", ${doubt}. ${advice}`);
}

/** A JSON number has a decimal point whatever the settings say of text, so it is respelt to agree with them. */
function withDeclaredMark({ sql, json }: Binding['raw'], { decimal }: ReadSettings): string {
  if (!json || decimal !== ',') return sql;
  return `(CASE WHEN json_type(${json}) = 'DOUBLE' THEN replace(${sql}, '.', ',') ELSE ${sql} END)`;
}

/**
 * Numbers written as text. Unless they were asked for as numbers, whole ones that would lose zeros or digits are
 * identifiers, and the column is `digits`. One number too long, far down a column of short ones, is only a bad value.
 */
export function numberReader(
  binding: Binding,
  settings: ReadSettings,
  identifier: { digits: string; long: boolean },
): ColumnReader {
  const { name } = binding;
  const text = withDeclaredMark(binding.raw, settings);
  return {
    evidence: `bit_or(${seenIn(text, settings)})`,
    share(seen, context) {
      const marks = provenMarks(seen);
      if (marks.length === 1) context.decimalMarks.add(marks[0]);
    },
    async convert(seen, context) {
      const mark = await decimalMark(binding, seen, context);
      const fractional = seen & (mark === '.' ? SEEN.fractionByPoint : SEEN.fractionByComma);
      if (!binding.type && !binding.numeric && !fractional && (seen & SEEN.leadingZero || identifier.long)) {
        return { field: { name, type: 'string' }, value: identifier.digits };
      }
      const field = { name, type: binding.type ?? (fractional || identifier.long ? 'double' : 'integer') };
      const plain = !(seen & SEEN.unusual) && !settings.missing && (mark === '.' || !(seen & SEEN.fractionByPoint));
      const cast = (double: string): string => `TRY_CAST(${double} AS ${sqlTypeOf(field)})`;
      if (plain && !(fractional && field.type === 'integer'))
        return { field, value: cast(`TRY_CAST(${text} AS DOUBLE)`) };
      const double = numberFrom(text, mark);
      const value =
        field.type === 'double' ? double : `CASE WHEN ${fits(`(${double})`, field.type)} THEN ${cast(double)} END`;
      return parsed(field, text, value, settings, refusalOf(field.type));
    },
  };
}
