import { quoteValue } from '../../base/errors.ts';
import { call, type Expression, integer } from '../../model/expressions/tree.ts';
import { alike, constantOf, joinPresent, not, REST_OF_TEXT, text, unsupported, withOption } from './build.ts';
import { built, direct, type Rule, type Rules, sameNamed } from './rule.ts';

/** Unicode's space separators: what `trim` removes unless told otherwise. Tabs and line ends are not among them. */
const SPACES = ' \u00a0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f\u205f\u3000';

const trim = (op: string) => built((value, set = text(SPACES)) => alike(op, value, set));

function like(negated: boolean, anyCase: boolean): Rule {
  return built((value, pattern, escaper = text('')) => {
    const sides = [value, pattern].map((side) => (anyCase ? alike('lower', side) : side));
    const matches = call('boolean', 'like', ...sides, escaper);
    return negated ? not(matches) : matches;
  });
}

/** The pattern with DuckDB's option letters turned into inline flags, and whether `g` was among them. */
function patternOf(pattern: Expression, options = text('')): { source: string; global: boolean } {
  const letters = String(constantOf(options, 'A regular expression option'));
  const other = /[^gis]/.exec(letters);
  if (other) throw unsupported(`The regular expression option ${quoteValue(other[0])}`);
  const flags = letters.replaceAll('g', '');
  return {
    source: `${flags && `(?${flags})`}${constantOf(pattern, 'A regular expression')}`,
    global: letters !== flags,
  };
}

const regexpTest = (op: string) =>
  built((value, pattern, options) => withOption('boolean', op, patternOf(pattern, options).source, value));

const SPLITTERS = ['string_split', 'str_split', 'string_to_array', 'split'];

export const TEXT_RULES: Rules = {
  ...sameNamed('left right lpad rpad repeat replace translate contains strip_accents'),
  '||': direct('concat'),
  concat: built((...parts) =>
    parts.map((part) => alike('coalesce', part, text(''))).reduce((all, part) => alike('concat', all, part)),
  ),
  concat_ws: built((separator, ...parts) => joinPresent(separator, parts)),
  'length len char_length character_length': direct('length'),
  strlen: direct('byte_length'),
  'lower lcase': direct('lower'),
  'upper ucase': direct('upper'),
  trim: trim('trim'),
  ltrim: trim('ltrim'),
  rtrim: trim('rtrim'),
  'substring substr': built((value, start, length = REST_OF_TEXT) => alike('substring', value, start, length)),
  'position strpos instr': direct('position'),
  'starts_with prefix ^@': direct('starts_with'),
  'ends_with suffix': direct('ends_with'),
  'unicode ord': direct('code_point'),
  ascii: built((value) => call('integer', 'code_point', alike('concat', value, text('\0')))),
  chr: direct('character'),
  'levenshtein editdist3': direct('levenshtein'),
  // Also what `split_part` expands to.
  array_extract: ({ args: [source, position] }, lower) => {
    if (source.type === 'VARCHAR') return alike('substring', lower(source), lower(position), integer(1));
    return SPLITTERS.includes(source.name) ? alike('split_at', ...source.args.map(lower), lower(position)) : undefined;
  },
  '~~ like_escape': like(false, false),
  '!~~ not_like_escape': like(true, false),
  '~~* ilike_escape': like(false, true),
  '!~~* not_ilike_escape': like(true, true),
  regexp_matches: regexpTest('regexp_find'),
  regexp_full_match: regexpTest('regexp_match'),
  regexp_extract: built((value, pattern, group = integer(0), options) =>
    withOption('string', 'regexp_extract', patternOf(pattern, options).source, value, group),
  ),
  regexp_replace: built((value, pattern, rewrite, options) => {
    const { source, global } = patternOf(pattern, options);
    return withOption('string', global ? 'regexp_replace_all' : 'regexp_replace', source, value, rewrite);
  }),
};
