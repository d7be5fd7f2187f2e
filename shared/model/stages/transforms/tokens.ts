import { CHUNK_ROWS, type CompiledStage, type Scope, type StageDefinition } from '../../execution/stage.ts';
import { reserve, sparseBlock, vectorOf } from '../../execution/vector.ts';
import type { TokensColumn } from '../../frame/types.ts';
import { checkFit } from '../misfit.ts';
import { VALUE_REQUIRED } from '../reject.ts';

/** A reader of a tokens column that fails rows holding null. */
function tokenReader(name: string, scope: Scope): (row: number) => readonly string[] {
  const { values } = scope.tokens(name);
  const origin = scope.origin(name);
  return (row) => {
    if (values[row] === null) scope.report.fail(row, origin, VALUE_REQUIRED);
    return values[row] ?? [];
  };
}

function mapTokens(name: string, scope: Scope, map: (tokens: readonly string[]) => string[]): CompiledStage {
  const read = tokenReader(name, scope);
  const output: TokensColumn = { type: 'tokens', values: new Array(CHUNK_ROWS).fill(null) };
  return {
    output,
    run(rows) {
      for (let row = 0; row < rows; row++) output.values[row] = map(read(row));
    },
  };
}

/** Drops the tokens that are in `words`. */
export interface StopWordsStage {
  type: 'stop-words';
  input: string;
  output: string;
  words: string[];
  caseSensitive: boolean;
  /** A language with lower-casing rules of its own. */
  language?: 'tr' | 'az' | 'lt';
}

export const stopWordsStage: StageDefinition<StopWordsStage> = {
  reads: (spec) => [spec.input],
  compile({ input, words, caseSensitive, language }, scope) {
    const lower = (word: string): string => (language ? word.toLocaleLowerCase(language) : word.toLowerCase());
    const stops = new Set(caseSensitive ? words : words.map(lower));
    return mapTokens(input, scope, (tokens) =>
      tokens.filter((token) => !stops.has(caseSensitive ? token : lower(token))),
    );
  },
};

/** Every run of `n` tokens, joined by spaces. */
export interface NGramStage {
  type: 'ngram';
  input: string;
  output: string;
  n: number;
}

export const nGramStage: StageDefinition<NGramStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const { n } = spec;
    checkFit(Number.isInteger(n) && n >= 1, spec, 'needs runs of 1 or more');
    return mapTokens(spec.input, scope, (tokens) => {
      const grams: string[] = [];
      for (let at = 0; at + n <= tokens.length; at++) grams.push(tokens.slice(at, at + n).join(' '));
      return grams;
    });
  },
};

/** Counts each word of `vocabulary`. A count below `least` is zero; a `least` below 1 is a share of all the tokens. */
export interface TermCountsStage {
  type: 'term-counts';
  input: string;
  output: string;
  vocabulary: string[];
  least: number;
  binary: boolean;
}

export const termCountsStage: StageDefinition<TermCountsStage> = {
  reads: (spec) => [spec.input],
  compile({ input, vocabulary, least, binary }, scope) {
    const read = tokenReader(input, scope);
    const positions = new Map(vocabulary.map((word, at) => [word, at]));
    const output = sparseBlock(vocabulary.length, CHUNK_ROWS);
    return {
      output: vectorOf([output]),
      run(rows) {
        let entries = 0;
        for (let row = 0; row < rows; row++) {
          const tokens = read(row);
          const needed = least >= 1 ? least : tokens.length * least;
          reserve(output, entries + tokens.length);
          // The row's positions are sorted in the free end of the block, then counted into place over themselves.
          const { indices, values } = output;
          let end = entries;
          for (const token of tokens) {
            const position = positions.get(token);
            if (position !== undefined) indices[end++] = position;
          }
          indices.subarray(entries, end).sort();
          for (let at = entries; at < end; ) {
            const first = at;
            while (at < end && indices[at] === indices[first]) at++;
            if (at - first < needed) continue;
            indices[entries] = indices[first];
            values[entries++] = binary ? 1 : at - first;
          }
          output.offsets[row + 1] = entries;
        }
      },
    };
  },
};
