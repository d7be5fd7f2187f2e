import { call, type Expression, integer } from '../../../../shared/model/expressions/tree.ts';
import {
  alike,
  choose,
  constantOf,
  joinPresent,
  not,
  REST_OF_TEXT,
  text,
  withOption,
} from '../../../../shared/table/expressions/build.ts';
import { fixed, type SparkFunctions } from './signature.ts';

const atLeastZero = (count: Expression) => choose(call('boolean', 'lt', count, integer(0)), integer(0), count);
const test = (op: string) => fixed('VARCHAR VARCHAR', 'BOOLEAN', (args) => call('boolean', op, ...args));
const trim = (op: string) => fixed('VARCHAR', 'VARCHAR', ([value]) => alike(op, value, text(' ')));
const end = (op: string) =>
  fixed('VARCHAR INTEGER', 'VARCHAR', ([value, count]) => alike(op, value, atLeastZero(count)));

/** With nothing to pad with, Spark only cuts. */
const pad = (op: string) =>
  fixed('VARCHAR INTEGER VARCHAR?', 'VARCHAR', ([value, length, filler = text(' ')]) =>
    choose(
      call('boolean', 'eq', filler, text('')),
      alike('left', value, atLeastZero(length)),
      alike(op, value, length, filler),
    ),
  );

const like = (negated: boolean, anyCase: boolean) =>
  fixed('VARCHAR VARCHAR VARCHAR?', 'BOOLEAN', ([value, pattern, escaper = text('\\')]) => {
    const sides = [value, pattern].map((side) => (anyCase ? alike('spark_lower', side) : side));
    const matches = call('boolean', 'like', ...sides, escaper);
    return negated ? not(matches) : matches;
  });

export const TEXT_FUNCTIONS: SparkFunctions = {
  'concat ||': fixed('VARCHAR*', 'VARCHAR', (parts) => parts.reduce((all, part) => alike('concat', all, part))),
  concat_ws: fixed('VARCHAR*', 'VARCHAR', ([separator, ...parts]) => joinPresent(separator, parts)),
  'length len char_length character_length': fixed('VARCHAR', 'INTEGER', (args) => call('integer', 'length', ...args)),
  'lower lcase': fixed('VARCHAR', 'VARCHAR', (args) => alike('spark_lower', ...args)),
  'upper ucase': fixed('VARCHAR', 'VARCHAR', (args) => alike('spark_upper', ...args)),
  trim: trim('trim'),
  ltrim: trim('ltrim'),
  rtrim: trim('rtrim'),
  'substring substr': fixed('VARCHAR INTEGER INTEGER?', 'VARCHAR', ([value, start, length = REST_OF_TEXT]) =>
    alike('substring', value, choose(call('boolean', 'eq', start, integer(0)), integer(1), start), atLeastZero(length)),
  ),
  left: end('left'),
  right: end('right'),
  lpad: pad('lpad'),
  rpad: pad('rpad'),
  repeat: fixed('VARCHAR INTEGER', 'VARCHAR', (args) => alike('repeat', ...args)),
  replace: fixed('VARCHAR VARCHAR VARCHAR?', 'VARCHAR', ([value, from, to = text('')]) =>
    alike('replace', value, from, to),
  ),
  instr: fixed('VARCHAR VARCHAR', 'INTEGER', (args) => call('integer', 'position', ...args)),
  locate: fixed('VARCHAR VARCHAR', 'INTEGER', ([part, value]) => call('integer', 'position', value, part)),
  // RLIKE, which DuckDB's parser is given as SIMILAR TO. Its pattern has been put into RE2's syntax by now.
  regexp_full_match: fixed('VARCHAR VARCHAR', 'BOOLEAN', ([value, pattern]) =>
    withOption('boolean', 'regexp_find', String(constantOf(pattern, 'A pattern')), value),
  ),
  contains: test('contains'),
  startswith: test('starts_with'),
  endswith: test('ends_with'),
  '~~ like_escape': like(false, false),
  '!~~ not_like_escape': like(true, false),
  '~~* ilike_escape': like(false, true),
  '!~~* not_ilike_escape': like(true, true),
};
