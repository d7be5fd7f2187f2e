import { quoteValue } from '../../../../shared/base/errors.ts';
import { type Column, vectorColumn } from '../../plan/column.ts';
import { Unsupported } from '../../problems.ts';
import { perColumn } from '../column-steps.ts';
import { translatePattern } from '../java-pattern/translate.ts';

function tokensColumn(name: string): Column {
  return { name, type: 'tokens', extents: [{ width: 1 }] };
}

export const tokenizer = perColumn('text', (_, builder, { input, output }) => {
  builder.typed(input, 'string');
  builder.add({ type: 'tokenizer', input, output, invalid: 'error' }, tokensColumn(output));
});

export const regexTokenizer = perColumn('text', ({ params }, builder, { input, output }) => {
  const java = params.string('pattern', '\\s+');
  const { pattern, unsupported } = translatePattern(java);
  if (unsupported.length > 0)
    throw new Unsupported(...unsupported.map((what) => `its pattern ${quoteValue(java)} uses ${what}`));
  builder.typed(input, 'string');
  builder.add(
    {
      type: 'regex-tokenizer',
      input,
      output,
      pattern,
      gaps: params.boolean('gaps', true),
      shortest: params.finite('minTokenLength', 1),
      lowercase: params.boolean('toLowercase', true),
    },
    tokensColumn(output),
  );
});

export const stopWordsRemover = perColumn('text', ({ params }, builder, { input, output }) => {
  const [locale] = params.string('locale', '').split('_');
  builder.typed(input, 'tokens');
  builder.add(
    {
      type: 'stop-words',
      input,
      output,
      words: params.strings('stopWords'),
      caseSensitive: params.boolean('caseSensitive', false),
      language: (['tr', 'az', 'lt'] as const).find((language) => language === locale),
    },
    tokensColumn(output),
  );
});

export const nGram = perColumn('text', ({ params }, builder, { input, output }) => {
  builder.typed(input, 'tokens');
  builder.add({ type: 'ngram', input, output, n: params.integer('n', 1) }, tokensColumn(output));
});

export const hashingTF = perColumn('text', (saved, builder, { input, output }) => {
  const size = saved.params.integer('numFeatures', 1);
  const binary = saved.params.boolean('binary', false);
  builder.typed(input, 'tokens');
  builder.add(
    { type: 'hashing', input, output, size, binary, hash: saved.since(3) ? 'murmur3' : 'murmur3-legacy' },
    vectorColumn(output, size, { storage: 'sparse' }),
  );
});

export const countVectorizer = perColumn('text', async (saved, builder, { input, output }) => {
  const vocabulary = (await saved.data()).strings('vocabulary');
  const { params } = saved;
  builder.typed(input, 'tokens');
  builder.add(
    {
      type: 'term-counts',
      input,
      output,
      vocabulary,
      least: params.finite('minTF', 1),
      binary: params.boolean('binary', false),
    },
    vectorColumn(output, vocabulary.length, { storage: 'sparse' }),
  );
});
