import { CHUNK_ROWS, type StageDefinition } from '../execution/stage.ts';
import type { TokensColumn } from '../frame/types.ts';
import { TEXT_REQUIRED } from './reject.ts';
import type { TokenizerStage } from './specs.ts';

const JAVA_SPACE = /[ \t\n\v\f\r]/;

/** As Java's `split`: leading and inner empty tokens stay, trailing ones go, and text with no separator is one token. */
export function tokenize(text: string): string[] {
  const tokens = text.toLowerCase().split(JAVA_SPACE);
  if (tokens.length > 1) while (tokens.at(-1) === '') tokens.pop();
  return tokens;
}

export const tokenizer: StageDefinition<TokenizerStage> = {
  reads: (spec) => [spec.input],
  compile({ input, invalid }, scope) {
    const { values } = scope.string(input);
    const output: TokensColumn = { type: 'tokens', values: new Array(CHUNK_ROWS).fill(null) };
    const column = scope.origin(input);
    return {
      output,
      run(rows) {
        for (let row = 0; row < rows; row++) {
          const text = values[row];
          output.values[row] = text === null ? [] : tokenize(text);
          if (text === null && invalid === 'error') scope.report.fail(row, column, TEXT_REQUIRED);
        }
      },
    };
  },
};
