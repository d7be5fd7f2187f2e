import { call, constant } from '../../../shared/model/expressions/tree.ts';
import type { Stage } from '../../../shared/model/stages/index.ts';

/** Digits and letters as one set of ranges, which the scorer's tokenizer matches fastest. */
const WORD = '[\\x{30}-\\x{39}\\x{61}-\\x{7a}\\x{c0}-\\x{1fff}\\x{ac00}-\\x{d7a3}]+';
/** Chinese and Japanese have no spaces, so each character counts as a word. */
const CHARACTER = '[\\x{3040}-\\x{9fff}]';

const regExpOf = (pattern: string, flags: string): RegExp => new RegExp(pattern.replaceAll('\\x', '\\u'), flags);
const WORDS = regExpOf(`${WORD}|${CHARACTER}`, 'gu');
const HAS_CHARACTER = regExpOf(CHARACTER, 'u');

const MAX_WORDS = 1000;
/** A tree can learn nothing from a word in fewer rows, or absent from fewer. */
const MIN_ROWS = 5;

/** The words that occur in the most rows, commonest first. */
export function vocabularyOf(texts: readonly (string | null)[]): string[] {
  const counts = new Map<string, number>();
  let present = 0;
  for (const text of texts) {
    if (text === null) continue;
    present++;
    for (const word of new Set(text.toLowerCase().match(WORDS))) counts.set(word, (counts.get(word) ?? 0) + 1);
  }
  return [...counts]
    .filter(([, count]) => count >= MIN_ROWS && count <= present - MIN_ROWS)
    .sort(([a, first], [b, second]) => second - first || (a < b ? -1 : 1))
    .slice(0, MAX_WORDS)
    .map(([word]) => word);
}

/** Stages that mark which words of the vocabulary a text holds. Missing text holds none. */
export function wordStages(input: string, output: string, vocabulary: string[]): Stage[] {
  const [filled, tokens] = [`${input}#filled`, `${input}#tokens`];
  const expression = call('string', 'coalesce', { type: 'string', column: input }, constant('string', ''));
  return [
    { type: 'derive', output: filled, expression },
    {
      type: 'regex-tokenizer',
      input: filled,
      output: tokens,
      pattern: vocabulary.some((word) => HAS_CHARACTER.test(word)) ? `${WORD}|${CHARACTER}` : WORD,
      gaps: false,
      shortest: 1,
      lowercase: true,
    },
    { type: 'term-counts', input: tokens, output, vocabulary, least: 1, binary: true },
  ];
}
