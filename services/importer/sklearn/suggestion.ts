import { stringify } from 'yaml';
import { PyObject } from '../pickle/values.ts';
import { type Entry, isPredictor, isStep, savedNames } from './contents.ts';
import { Estimator } from './estimator.ts';
import type { PythonPart } from './parts.ts';

/** An entry, and the file that holds it. */
export interface Located extends Entry {
  file: string;
}

interface Candidate extends Located {
  estimator: Estimator;
}

/** The usual order of feature steps, by class name. Other classes come first. */
const ORDER = [
  /Imputer/,
  /Encoder|Binarizer|Vectorizer/,
  /Polynomial/,
  /Scaler|Normalizer|^Power|^Quantile|^Tfidf.*mer$/,
  /Select|RFE|Threshold/,
  /PCA|SVD/,
];

/** Words in a key or file name that say what an encoder is, and not which column it is for. */
const ENCODER_WORDS = /^(le|enc|encoders?|label|labelencoder|lb|oe|ohe)$/;
const TARGET_WORDS = /^(y|target|output|class|classes)$/;

const MAX_PARTS = 60;
const PLACEHOLDER = 'ITS_COLUMN';

function wordsOf(text: string): string[] {
  return text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
}

/** What the user called it: the last key, or else the file's name. */
function titleOf({ file, key }: Located): string {
  return key === '' ? file.replace(/\.[^.]*$/, '') : key.slice(key.lastIndexOf('.') + 1);
}

/** The column that an encoder such as `le_country` or `encoders.Country` is named after. */
function columnOf(step: Candidate, names: readonly string[]): string | undefined {
  const title = titleOf(step);
  if (names.includes(title)) return title;
  const stem = wordsOf(title)
    .filter((word) => !ENCODER_WORDS.test(word))
    .join('');
  if (stem === '') return undefined;
  const spelling = (name: string): string => wordsOf(name).join('');
  const similar = names.filter((name) => spelling(name).includes(stem));
  return similar.find((name) => spelling(name) === stem) ?? (similar.length === 1 ? similar[0] : undefined);
}

/** Whether the encoder has a label for each of a classifier's classes, and those are codes. */
function encodesClasses({ estimator }: Candidate, model: Estimator): boolean {
  if (!estimator.has('classes_')) return false;
  const count = estimator.list('classes_').length;
  if (!model.has('classes_')) return model.get('n_classes_') === count;
  const classes = model.list('classes_');
  return classes.length === count && classes.every((code, at) => code === at);
}

function render(part: PythonPart): string {
  const written = { ...part, key: part.key === '' ? undefined : part.key };
  return `\n    - ${stringify(written, { collectionStyle: 'flow', lineWidth: 0 }).trim()}`;
}

/**
 * The text of an import file that joins the entries as they are most often used, or undefined if none is a model. It is
 * a guess from classes and names, so it is only ever shown to the user.
 */
export function suggestImportFile(entries: readonly Located[]): string | undefined {
  const candidates = entries
    .filter(({ value }) => value instanceof PyObject && isStep(value))
    .slice(0, MAX_PARTS)
    .map((entry): Candidate => ({ ...entry, estimator: new Estimator(entry.file, entry.value) }));
  const models = candidates.filter(({ estimator }) => isPredictor(estimator));
  const model = models.find((entry) => /best|final|^model$/i.test(titleOf(entry))) ?? models.at(0);
  if (!model) return undefined;
  const rank = ({ estimator }: Candidate): number => ORDER.findIndex((pattern) => pattern.test(estimator.type.name));
  const steps = candidates.filter((entry) => !models.includes(entry)).sort((a, b) => rank(a) - rank(b));
  const lists = savedNames(entries.map((entry) => ({ ...entry, key: titleOf(entry) })));
  const names = [...new Set([...candidates.flatMap(({ estimator }) => estimator.featureNames ?? []), ...lists.flat()])];
  const listFor = ({ estimator }: Candidate): string[] | undefined =>
    estimator.featureNames ? undefined : lists.find(({ length }) => length === estimator.featureCount);

  const parts: PythonPart[] = [];
  let target: PythonPart | undefined;
  /** Whether the steps so far leave columns that can be chosen by the saved names. */
  let named = true;
  for (const step of steps) {
    const { file, key, estimator } = step;
    const takesOne = /^sklearn\.Label(Encoder|Binarizer)$/.test(estimator.kind);
    const column = takesOne ? columnOf(step, names) : undefined;
    const isTarget =
      wordsOf(titleOf(step)).some((word) => TARGET_WORDS.test(word)) ||
      (takesOne && encodesClasses(step, model.estimator));
    if (!column && !target && isTarget && estimator.kind !== 'sklearn.TargetEncoder') target = { target: file, key };
    else if (takesOne) parts.push({ python: file, key, columns: [column ?? PLACEHOLDER] });
    else {
      parts.push({ python: file, key, columns: named ? listFor(step) : undefined });
      named &&= /Imputer|Scaler|OrdinalEncoder/.test(estimator.type.name);
    }
  }
  parts.push({ python: model.file, key: model.key, columns: named ? listFor(model) : undefined });
  return `\n  parts:${[...parts, ...(target ? [target] : [])].map(render).join('')}`;
}

/** What to do with the result of `suggestImportFile`. */
export const SUGGESTION_ADVICE =
  'This is the usual way. Make it match your code, save it beside the model as import.yaml, and import that with --verify:';
