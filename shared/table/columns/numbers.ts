import { invalid } from '../../base/errors.ts';
import {
  assumedMark,
  chooseMark,
  notInUnit,
  numberPattern,
  PERCENT_POINTS,
  provenMarks,
  twoWayPattern,
  UNEXPECTED_PERCENT,
  unitName,
} from '../../model/frame/number-text.ts';
import type { DecimalMark } from '../../model/frame/spelling.ts';
import type { ReadSettings } from '../settings.ts';
import { UNIT_NAMES } from './arrow-types.ts';
import {
  fits,
  isAmount,
  looksLikeNumber,
  type NumberCells,
  numberFrom,
  numberIn,
  SEEN,
  seenIn,
  unitOf,
} from './number-spellings.ts';
import {
  type Binding,
  type ColumnReader,
  type Context,
  type Conversion,
  matches,
  parsed,
  refusalOf,
} from './reader.ts';
import { sqlTypeOf } from './sql-types.ts';

/** A few percentages among plain numbers could mean 5 or 0.05, so they are bad values. */
const STRAY_SHARE = 0.1;

async function decimalMark(binding: Binding, cells: NumberCells, seen: number, context: Context): Promise<DecimalMark> {
  if (context.settings.decimal) return context.settings.decimal;
  const { name, spelling } = binding;
  const { text } = cells;
  const written = (pattern: string): string => `(${matches(numberIn(text), pattern)} AND NOT ${cells.isTypedFraction})`;
  const choice = chooseMark(seen, {
    eitherMark: context.eitherDecimalMark,
    elsewhere: context.decimalMarks,
    trained: spelling?.decimal,
  });
  const advice = 'Set data.decimal to "." or ",".';
  if ('mark' in choice) {
    if (choice.assumed && (choice.mark === ',' || spelling?.unknownDecimal)) {
      await context.noteAny(
        binding,
        written(twoWayPattern('.')),
        `${assumedMark(choice.mark)}; data.decimal settles it`,
      );
    }
    return choice.mark;
  }
  if (choice.open === 'both') {
    const only = (mark: DecimalMark, other: DecimalMark): Promise<string> =>
      context.example(text, `${written(numberPattern(mark))} AND NOT ${written(numberPattern(other))}`);
    const both = `${await only('.', ',')} and ${await only(',', '.')}`;
    throw invalid('ambiguous_number', `Column "${name}" uses both decimal marks: ${both}. ${advice}`);
  }
  const example = await context.example(text, written(twoWayPattern(choice.open)));
  const doubt = `the "${choice.open}" in ${example} could mark decimals or thousands`;
  throw invalid('ambiguous_number', `In column "${name}", ${doubt}. ${advice}`);
}

/** The mark for a bundle to remember. A point is the usual one, and is remembered only where values could be misread without it. */
function markToRemember(mark: DecimalMark, seen: number, context: Context): DecimalMark | undefined {
  if (mark === ',' || context.settings.decimal) return mark === ',' ? mark : undefined;
  const proven = new Set(context.decimalMarks.map(({ found }) => found));
  const wholeOnly = !(seen & (SEEN.point | SEEN.twoWayPoint | SEEN.twoWayComma));
  if (proven.has(',')) return wholeOnly && proven.size === 1 ? ',' : '.';
  const neededHelp = context.eitherDecimalMark && seen & SEEN.twoWayPoint && !(seen & SEEN.point);
  return seen & SEEN.commaBetweenThousands || neededHelp ? '.' : undefined;
}

/** A column has one unit: the one it had in training, or else its commonest. Dropping any other would mix dollars with euros. */
async function columnUnit(binding: Binding, context: Context): Promise<{ unit?: string; units?: string[] }> {
  const { raw, spelling } = binding;
  const counts = await context.tally(unitOf(raw.sql), `${isAmount(raw.sql)} AND ${unitOf(raw.sql)} <> ''`);
  const unit = spelling?.unit ?? (counts.length > 0 ? unitName(counts[0].value) : undefined);
  if (unit === '%' && spelling && !spelling.unit) {
    await context.noteAny(binding, `contains(${raw.sql}, '%')`, UNEXPECTED_PERCENT);
  } else if (unit === '%' && !spelling) {
    const bare = `${looksLikeNumber(raw.sql)} AND regexp_matches(${raw.sql}, '[1-9]')`;
    const [plain] = await context.count([bare]);
    if (counts[0].rows <= plain * STRAY_SHARE) return {};
    const words = 'has no percent sign, unlike other values, and was read as it stands; 10% is 0.1';
    if (plain > 0) await context.noteAny(binding, bare, words);
  }
  return { unit, units: counts.map(({ value }) => value).filter((written) => unitName(written) === unit) };
}

/** Notes plain numbers that may not count what the model's training data did. */
export async function noteDoubtfulScale(binding: Binding, { value }: Conversion, context: Context): Promise<void> {
  const { name, raw, spelling = {} } = binding;
  if (spelling.duration && raw.text) {
    context.notes.push(
      `Column "${name}" was read as ${UNIT_NAMES[spelling.duration]}, the unit of the durations in training.`,
    );
  }
  if (!spelling.smallPercentages) return;
  const bare = `NOT contains(CAST(${binding.raw.sql} AS VARCHAR), '%')`;
  await context.noteAny(binding, `abs(${value}) >= ${PERCENT_POINTS.min} AND ${bare}`, PERCENT_POINTS.words);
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
  const { name, raw, spelling = {} } = binding;
  const text = raw.sql;
  const cells: NumberCells = {
    text,
    isTypedFraction: raw.json ? `coalesce(json_type(${raw.json}) = 'DOUBLE', false)` : (raw.isFraction ?? 'false'),
    amounts: Boolean(binding.type || binding.amounts || settings.amounts),
  };
  return {
    evidence: `bit_or(${seenIn(cells, settings, (settings.decimal ?? spelling.decimal) === ',')})`,
    share(seen, context) {
      const marks = provenMarks(seen);
      if (marks.length === 1) context.decimalMarks.push({ found: marks[0], trained: spelling.decimal });
    },
    async convert(seen, context) {
      const mark = await decimalMark(binding, cells, seen, context);
      const { unit, units } = seen & SEEN.amount ? await columnUnit(binding, context) : {};
      const fractional = unit === '%' || seen & (mark === '.' ? SEEN.fractionByPoint : SEEN.fractionByComma);
      if (!binding.type && !binding.numeric && !units && !fractional && (seen & SEEN.leadingZero || identifier.long)) {
        return { field: { name, type: 'string' }, value: identifier.digits };
      }
      const field = { name, type: binding.type ?? (fractional || identifier.long ? 'double' : 'integer') };
      const decimal = markToRemember(mark, seen, context);
      const found = { ...(decimal && { decimal }), ...(unit && { unit }) };
      const plain = !(seen & SEEN.unusual) && !settings.missing && (mark === '.' || !(seen & SEEN.fractionByPoint));
      const cast = (double: string): string => `TRY_CAST(${double} AS ${sqlTypeOf(field)})`;
      if (plain && !(fractional && field.type === 'integer'))
        return { field, value: cast(`TRY_CAST(${text} AS DOUBLE)`), spelling: found };
      const { booleans, infinite } = spelling;
      const double = numberFrom(cells, { mark, units, booleans, infinite });
      const value =
        field.type === 'double'
          ? double
          : `CASE WHEN ${fits(`(${double})`, field.type, infinite)} THEN ${cast(double)} END`;
      const refusal = unit && field.type !== 'integer' ? notInUnit(unit) : refusalOf(field.type);
      return { ...parsed(field, text, value, settings, refusal), spelling: found };
    },
  };
}
