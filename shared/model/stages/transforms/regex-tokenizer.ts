import { ForesailError, messageOf } from '../../../base/errors.ts';
import { Regex, TOO_SLOW } from '../../execution/regex.ts';
import { CHUNK_ROWS, type StageDefinition } from '../../execution/stage.ts';
import type { TokensColumn } from '../../frame/types.ts';
import { VALUE_REQUIRED } from '../reject.ts';

/** Splits text at the matches of a pattern as Java does, or without `gaps` collects the matches. */
export interface RegexTokenizerStage {
  type: 'regex-tokenizer';
  input: string;
  output: string;
  /** In RE2 syntax. */
  pattern: string;
  gaps: boolean;
  /** In UTF-16 units. */
  shortest: number;
  lowercase: boolean;
}

/** Gives the start and end of each match in turn to `visit`, until that returns a problem, which it passes on. */
type Search = (text: string, visit: (start: number, end: number) => string | undefined) => string | undefined;

const MAX_TEXT_LENGTH = 1_000_000;
const MAX_PROGRAM_SIZE = 2000;

/** One set of characters, alone or repeated: most patterns in use, and ones that cannot backtrack. */
const ONE_SET = /^\[(?:\\x\{[0-9a-f]+\}|-)+\]\+?$/;

function nativeSearch(pattern: string): Search {
  const expression = new RegExp(pattern.replaceAll('\\x', '\\u'), 'gu');
  return (text, visit) => {
    expression.lastIndex = 0;
    for (let match = expression.exec(text); match; match = expression.exec(text)) {
      const problem = visit(match.index, expression.lastIndex);
      if (problem) return problem;
    }
    return undefined;
  };
}

function linearSearch(pattern: string): Search {
  const regex = new Regex(pattern);
  if (regex.size > MAX_PROGRAM_SIZE) throw new Error(`it takes over ${MAX_PROGRAM_SIZE} instructions`);
  return (text, visit) =>
    regex.search(text, TOO_SLOW, (matcher, overdue) => {
      let problem: string | undefined;
      while (!problem && matcher.find()) problem = overdue() ? TOO_SLOW : visit(matcher.start(), matcher.end());
      return problem;
    });
}

/** Throws a ForesailError for a pattern that is malformed or too large. */
export function compileSearch(pattern: string): Search {
  try {
    return ONE_SET.test(pattern) ? nativeSearch(pattern) : linearSearch(pattern);
  } catch (error) {
    const cause = messageOf(error).slice(0, 120);
    throw new ForesailError('invalid', 'invalid_stage', `The tokenizer's pattern cannot be used: ${cause}.`, { cause });
  }
}

const CUTS_A_CHARACTER =
  "Java would cut a character of this text in half, as the model's pattern matches nothing before it";

/** The tokens, or why there are none. */
function tokenize(text: string, search: Search, gaps: boolean): string[] | string {
  if (text.length > MAX_TEXT_LENGTH) return `the text is longer than ${MAX_TEXT_LENGTH} characters`;
  const tokens: string[] = [];
  let from = 0;
  const problem = search(text, (start, end) => {
    if (!gaps) tokens.push(text.slice(start, end));
    else if (end > 0) tokens.push(text.slice(from, start));
    from = end;
    return start === end && (text.codePointAt(end) ?? 0) > 0xffff ? CUTS_A_CHARACTER : undefined;
  });
  if (problem) return problem;
  if (!gaps) return tokens;
  if (from === 0) return [text];
  tokens.push(text.slice(from));
  while (tokens.at(-1) === '') tokens.pop();
  return tokens;
}

export const regexTokenizerStage: StageDefinition<RegexTokenizerStage> = {
  reads: (spec) => [spec.input],
  compile({ input, pattern, gaps, shortest, lowercase }, scope) {
    const { values } = scope.string(input);
    const origin = scope.origin(input);
    const search = compileSearch(pattern);
    const output: TokensColumn = { type: 'tokens', values: new Array(CHUNK_ROWS).fill(null) };
    return {
      output,
      run(rows) {
        for (let row = 0; row < rows; row++) {
          const text = lowercase ? (values[row]?.toLowerCase() ?? null) : values[row];
          const tokens = text === null ? VALUE_REQUIRED : tokenize(text, search, gaps);
          if (typeof tokens === 'string')
            scope.report.fail(row, origin, tokens, tokens === TOO_SLOW ? 'too_slow' : undefined);
          output.values[row] = typeof tokens === 'string' ? [] : tokens.filter((token) => token.length >= shortest);
        }
      },
    };
  },
};
