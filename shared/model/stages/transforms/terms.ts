import { messageOf } from '../../../base/errors.ts';
import { inTime, TOO_SLOW } from '../../execution/regex.ts';
import { CHUNK_ROWS, type StageDefinition } from '../../execution/stage.ts';
import type { TokensColumn } from '../../frame/types.ts';
import { checkFit, misfit } from '../misfit.ts';
import { TEXT_REQUIRED } from '../reject.ts';
import { compilePythonPattern, PYTHON_SETS } from './python-pattern.ts';

/** The terms of a text, as scikit-learn's vectorizers find them, by Python's rules for Unicode. */
export interface TermsStage {
  type: 'terms';
  input: string;
  output: string;
  lowercase: boolean;
  /** `unicode-if-changed` leaves a text alone that is already decomposed, as scikit-learn did before 0.22. */
  stripAccents?: 'ascii' | 'unicode' | 'unicode-if-changed';
  /** A term is a run of words, of characters, or of characters within one word and the spaces around it. */
  unit: 'word' | 'char' | 'char_wb';
  shortest: number;
  longest: number;
  /** What a word is, in the syntax of Python's `re`. Without it, white space parts words. */
  pattern?: string;
  /** Left out before runs of words are made. */
  stopWords?: string[];
}

export const MAX_TERM_LENGTH = 32;
const MAX_TEXT_LENGTH = 1_000_000;

/** The default pattern, and its twin that keeps single letters. These need no limit of time. */
const WHOLE_WORDS = /^(?:\(\?u\))?\\b(\\w)?\\w\+\\b$/;
const SPACES = new RegExp(`[${PYTHON_SETS.s}]{2,}`, 'gu');
const UNSPACED = new RegExp(`[^${PYTHON_SETS.s}]+`, 'gu');

/** U+0345 has the highest combining class, so normalizing moves every other mark that has one ahead of it. */
const isCombining = (mark: string): boolean => `\u0345${mark}`.normalize('NFD')[0] !== '\u0345' || mark === '\u0345';

function withoutAccents(text: string, how: TermsStage['stripAccents']): string {
  const decomposed = how ? text.normalize('NFKD') : text;
  if (!how || (how === 'unicode-if-changed' && decomposed === text)) return text;
  if (how === 'ascii') return decomposed.replace(/\P{ASCII}/gu, '');
  return decomposed.replace(/\p{M}/gu, (mark) => (isCombining(mark) ? '' : mark));
}

/** The finder gives undefined when its time runs out. */
function wordFinder(pattern: string | undefined): (text: string) => string[] | undefined {
  if (pattern === undefined) return (text) => text.match(UNSPACED) ?? [];
  const whole = WHOLE_WORDS.exec(pattern);
  if (whole) {
    const word = new RegExp(`[${PYTHON_SETS.w}]{${whole[1] ? 2 : 1},}`, 'gu');
    return (text) => text.match(word) ?? [];
  }
  const expression = compilePythonPattern(pattern);
  return (text) => inTime(() => Array.from(text.matchAll(expression), (match) => match.at(-1) ?? ''))?.value;
}

function addRuns(
  terms: string[],
  units: readonly string[],
  joint: string,
  shortest: number,
  longest: number,
): string[] {
  for (let start = 0; start < units.length; start++) {
    let term = '';
    for (let length = 1; length <= longest && start + length <= units.length; length++) {
      term += length === 1 ? units[start] : joint + units[start + length - 1];
      if (length >= shortest) terms.push(term);
    }
  }
  return terms;
}

function analyzer({ unit, shortest, longest, pattern, stopWords }: TermsStage): (text: string) => string[] | undefined {
  if (unit === 'char') return (text) => addRuns([], [...text.replace(SPACES, ' ')], '', shortest, longest);
  const findWords = wordFinder(unit === 'word' ? pattern : undefined);
  if (unit === 'char_wb') {
    return (text) =>
      findWords(text)?.reduce((terms: string[], word) => {
        const padded = [...` ${word} `];
        // A word shorter than the shortest run counts once, whole.
        return addRuns(terms, padded, '', Math.min(shortest, padded.length), longest);
      }, []);
  }
  const stops = new Set(stopWords);
  return (text) => {
    const words = findWords(text)?.filter((word) => !stops.has(word));
    return words && longest > 1 ? addRuns([], words, ' ', shortest, longest) : words;
  };
}

export const termsStage: StageDefinition<TermsStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const { lowercase, stripAccents, shortest, longest } = spec;
    checkFit(shortest >= 1 && longest <= MAX_TERM_LENGTH, spec, `needs runs of 1 to ${MAX_TERM_LENGTH}`);
    const { values } = scope.string(spec.input);
    const origin = scope.origin(spec.input);
    let analyze: ReturnType<typeof analyzer>;
    try {
      analyze = analyzer(spec);
    } catch (error) {
      throw misfit(spec, `its pattern cannot be used, as ${messageOf(error).slice(0, 120)}`);
    }

    /** The terms, or why there are none. */
    function termsOf(text: string | null): string[] | string {
      if (text === null) return TEXT_REQUIRED;
      if (text.length > MAX_TEXT_LENGTH) return `the text is longer than ${MAX_TEXT_LENGTH} characters`;
      return analyze(withoutAccents(lowercase ? text.toLowerCase() : text, stripAccents)) ?? TOO_SLOW;
    }

    const output: TokensColumn = { type: 'tokens', values: new Array(CHUNK_ROWS).fill(null) };
    return {
      output,
      run(rows) {
        for (let row = 0; row < rows; row++) {
          const terms = termsOf(values[row]);
          if (typeof terms === 'string')
            scope.report.fail(row, origin, terms, terms === TOO_SLOW ? 'too_slow' : undefined);
          output.values[row] = typeof terms === 'string' ? [] : terms;
        }
      },
    };
  },
};
