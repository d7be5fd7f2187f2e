import { invalid, quoteValue } from '../../../shared/base/errors.ts';
import { didYouMean } from '../../../shared/base/suggest.ts';
import { Attributes, describeValue } from '../pickle/attributes.ts';
import { columnsOf } from '../pickle/pandas.ts';
import { classOf, PyName, PyObject, type PyValue } from '../pickle/values.ts';
import { CLASSES } from './classes.ts';
import { pipelineSteps } from './composition/pipeline.ts';
import { Estimator, namesIn } from './estimator.ts';

/** Something in a file, with the keys and positions that lead to it joined by dots. */
export interface Entry {
  key: string;
  value: PyValue;
}

const MAX_DEPTH = 3;
const MAX_ENTRIES = 100_000;

/** Modules whose objects are data, and have no part in a prediction. */
const DATA_MODULES = /^(builtins|collections|datetime|decimal|numpy|pandas|pathlib|pyarrow|scipy|uuid|shap)(\.|$)/;
/** Splitters, scorers and samplers have a part in fitting alone. */
const FITTING_MODULES =
  /^(sklearn\.(model_selection\._split|metrics)|imblearn\.(over_sampling|under_sampling|combine))(\.|$)/;

function childrenOf(value: PyValue): [PyValue, PyValue][] | undefined {
  if (Array.isArray(value)) return namesIn(value) ? undefined : [...value.entries()];
  const entries = value instanceof PyObject ? value.entries : value;
  return entries instanceof Map ? [...entries] : undefined;
}

/** Everything in a file, looking into dicts, lists and tuples. */
export function entriesOf(saved: PyValue): Entry[] {
  const entries: Entry[] = [];
  const seen = new Set<PyValue>();
  function visit(value: PyValue, path: string[]): void {
    if (typeof value === 'object' && seen.has(value)) return;
    if (typeof value === 'object') seen.add(value);
    const children = path.length < MAX_DEPTH ? childrenOf(value) : undefined;
    if (!children && (typeof value === 'object' || entries.length < MAX_ENTRIES))
      entries.push({ key: path.join('.'), value });
    for (const [key, child] of children ?? []) visit(child, [...path, String(key)]);
  }
  visit(saved, []);
  return entries;
}

/** Whether a value may have had a part in the prediction: an estimator, or code of the user's. */
export function isStep(value: PyValue): boolean {
  if (value instanceof PyName) return value.module === '__main__';
  if (!(value instanceof PyObject)) return false;
  const { module } = classOf(value);
  return !DATA_MODULES.test(module) && !FITTING_MODULES.test(module);
}

export function isPredictor(estimator: Estimator): boolean {
  if (!estimator.kind.endsWith('.Pipeline')) return Object.hasOwn(CLASSES.predictors, estimator.kind);
  const last = pipelineSteps(estimator).at(-1);
  return last !== undefined && isPredictor(last);
}

/** Classes that work without having been fitted, or that keep what they learned in their members. */
const STATELESS = /Binarizer|Function|Normalizer|Pipeline|Union|Vectorizer|Tfidf|SelectFromModel|Frozen|FixedThreshold/;

/** Whether a value is a scikit-learn estimator that was never fitted, and so cannot have had a part in the prediction. */
export function isUnfitted(place: string, value: PyValue): boolean {
  if (!(value instanceof PyObject)) return false;
  const { kind, entries } = new Estimator(place, value);
  const isKnown = Object.hasOwn(CLASSES.transformers, kind) || Object.hasOwn(CLASSES.predictors, kind);
  if (!isKnown || !kind.startsWith('sklearn.') || STATELESS.test(kind)) return false;
  return ![...entries.keys()].some((key) => typeof key === 'string' && key.endsWith('_'));
}

/** The values, and everything that they hold at any depth, short of arrays. */
export function heldBy(values: readonly PyValue[]): Set<PyValue> {
  const held = new Set(values);
  for (const value of held) {
    const inner =
      value instanceof PyObject ? [value.state] : Array.isArray(value) || value instanceof Map ? value.values() : [];
    for (const child of inner) if (typeof child === 'object') held.add(child);
  }
  return held;
}

/** What `key` leads to, through dicts, lists and the attributes of objects. */
export function valueAt(place: string, saved: PyValue, key: string): PyValue {
  let value = saved;
  for (let rest = key; rest !== ''; ) {
    const attributes = value instanceof PyObject ? [...new Attributes(place, value).entries] : [];
    const children = new Map((childrenOf(value) ?? attributes).map(([name, child]) => [String(name), child]));
    const name = children.has(rest) ? rest : rest.split('.')[0];
    if (!children.has(name)) {
      const message = `${place} holds nothing under the key ${quoteValue(key)}.${didYouMean(name, children.keys())}`;
      throw invalid('invalid_import_file', message);
    }
    value = children.get(name) ?? null;
    rest = rest.slice(name.length + 1);
  }
  return value;
}

/** Keys under which people save the names of all of a model's columns, and not of one kind of them or of its classes. */
const NAMES_KEY = /^\d*$|feat|col|input|field|variable|predictor/i;
const OTHER_NAMES_KEY = /target|class|label|cat|num|drop|import|raw|orig/i;

/** The lists beside a model that may name its columns. */
export function savedNames(entries: readonly Entry[]): string[][] {
  const lists = entries.flatMap(({ key, value }) => {
    const last = key.split('.').at(-1) ?? '';
    const names = NAMES_KEY.test(last) && !OTHER_NAMES_KEY.test(last) && namesIn(columnsOf(value) ?? value);
    return names && new Set(names).size === names.length ? [names] : [];
  });
  return [...new Map(lists.map((names) => [JSON.stringify(names), names])).values()];
}

/** The estimator that a value is. Throws if it is data. */
export function estimatorIn(place: string, value: PyValue): Estimator {
  if (value instanceof PyObject && isStep(value)) return new Estimator(place, value);
  throw invalid('no_model', `${place} holds ${describeValue(value)}, and no model.`);
}
