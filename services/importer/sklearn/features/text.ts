import { messageOf } from '../../../../shared/base/errors.ts';
import { compilePythonPattern } from '../../../../shared/model/stages/transforms/python-pattern.ts';
import { MAX_TERM_LENGTH, type TermsStage } from '../../../../shared/model/stages/transforms/terms.ts';
import { classOf, PyName, PyObject, type PyValue } from '../../pickle/values.ts';
import { misfit, Unsupported } from '../../problems.ts';
import { type Data, vectorFeatures } from '../data.ts';
import type { Estimator } from '../estimator.ts';
import type { Plan, Transformer } from '../plan.ts';
import { givesFloat32 } from './encoders.ts';
import { ENGLISH_STOP_WORDS } from './english-stop-words.ts';
import { elementwise, mapFeatures, rescale } from './numeric.ts';
import { normalizing } from './scalers.ts';

const OWN_CODE =
  'which is code and is never run. Fit it with token_pattern instead, and clean the text in a "derive" part of an import file';

/** `str.split`, in each of the ways that it is pickled. */
function isSplit(value: PyValue): boolean {
  if (value instanceof PyName) return value.path === 'builtins.str.split';
  if (!(value instanceof PyObject) || classOf(value).path !== 'builtins.getattr') return false;
  const [owner, method] = value.args;
  return owner instanceof PyName && /^builtins\.(str|unicode)$/.test(owner.path) && method === 'split';
}

function wordSettings(vectorizer: Estimator): Pick<TermsStage, 'pattern' | 'stopWords'> {
  const stops = vectorizer.get('stop_words');
  const stopWords =
    stops === null ? undefined : stops === 'english' ? ENGLISH_STOP_WORDS : vectorizer.strings('stop_words').toSorted();
  if (isSplit(vectorizer.get('tokenizer'))) return { stopWords };
  if (vectorizer.has('tokenizer')) throw new Unsupported(`its tokenizer is a Python function, ${OWN_CODE}`);
  const pattern = vectorizer.string('token_pattern');
  try {
    compilePythonPattern(pattern);
  } catch (error) {
    throw new Unsupported(`its token_pattern ${pattern} cannot be used: ${messageOf(error).split(': ').at(-1)}`);
  }
  return { pattern, stopWords };
}

function accentStripping(vectorizer: Estimator): TermsStage['stripAccents'] {
  const how = vectorizer.get('strip_accents');
  if (!how) return undefined;
  if (how === 'ascii') return how;
  if (how === 'unicode') return vectorizer.since(0, 22) ? how : 'unicode-if-changed';
  throw new Unsupported(`its strip_accents is a Python function, ${OWN_CODE}`);
}

/** Adds the stage that finds a document's terms. */
function terms(vectorizer: Estimator, data: Data, plan: Plan): { column: string; origin?: string } {
  const unit = vectorizer.get('analyzer');
  if (unit !== 'word' && unit !== 'char' && unit !== 'char_wb')
    throw new Unsupported(`its analyzer is a Python function, ${OWN_CODE}`);
  if (vectorizer.has('preprocessor')) throw new Unsupported(`its preprocessor is a Python function, ${OWN_CODE}`);
  if (/^file(name)?$/.test(vectorizer.string('input', ''))) throw new Unsupported('it reads its documents from files');
  const [shortest, longest] = vectorizer.numbers('ngram_range', 2);
  if (shortest < 1 || longest > MAX_TERM_LENGTH)
    throw new Unsupported(`its ngram_range is not within 1 to ${MAX_TERM_LENGTH}`);
  const { features } = plan.fitted(data, { text: true });
  if (features.length !== 1) throw misfit(`It takes one column of text, but is given ${features.length}.`);
  const stage = {
    type: 'terms',
    input: plan.scalar(features[0], 'string'),
    lowercase: vectorizer.boolean('lowercase'),
    stripAccents: accentStripping(vectorizer),
    unit,
    shortest,
    longest,
    ...(unit === 'word' && wordSettings(vectorizer)),
  } as const;
  return { column: plan.add(stage, 'tokens'), origin: features[0].origin };
}

function vocabularyOf(vectorizer: Estimator): string[] {
  const positions = vectorizer.dict('vocabulary_');
  const vocabulary = new Array<string>(positions.size);
  for (const [term, position] of positions) {
    if (typeof term !== 'string' || typeof position !== 'number' || !(position >= 0 && position < positions.size))
      throw vectorizer.damaged('"vocabulary_" does not map terms to positions');
    vocabulary[position] = term;
  }
  if (vocabulary.includes(undefined as never)) throw vectorizer.damaged('"vocabulary_" leaves out a position');
  return vocabulary;
}

export const countVectorizer: Transformer = (vectorizer, data, plan) => {
  const { column: input, origin } = terms(vectorizer, data, plan);
  const vocabulary = vocabularyOf(vectorizer);
  const binary = vectorizer.boolean('binary');
  const counts = plan.add({ type: 'term-counts', input, vocabulary, least: 1, binary }, vocabulary.length);
  return {
    features: vectorFeatures(counts, vocabulary.length, origin),
    sparse: true,
    float32: givesFloat32(vectorizer),
  };
};

/** Before 1.5 the weights were kept as a diagonal matrix. */
function inverseFrequencies(transformer: Estimator): number[] {
  if (transformer.has('idf_')) return transformer.numbers('idf_');
  const { shape, rows, values } = transformer.sparse('_idf_diag');
  if (shape[0] > values.length) throw transformer.damaged('"_idf_diag" lacks some weights');
  const weights = new Array<number>(shape[0]).fill(0);
  for (const [cell, value] of values.entries()) weights[rows[cell]] = value;
  return weights;
}

export const tfidfTransformer: Transformer = (transformer, data, plan) => {
  const multiply = transformer.boolean('use_idf') ? inverseFrequencies(transformer) : undefined;
  const weighted = mapFeatures(plan, data, multiply?.length ?? transformer.featureCount, 'error', [
    ...(transformer.boolean('sublinear_tf') ? elementwise('sublinear') : []),
    ...(multiply ? rescale({ multiply }, data.float32) : []),
    ...normalizing(transformer),
  ]);
  return { ...weighted, sparse: true };
};

export const tfidfVectorizer: Transformer = (vectorizer, data, plan) =>
  plan.transform(vectorizer.member('_tfidf'), countVectorizer(vectorizer, data, plan));
