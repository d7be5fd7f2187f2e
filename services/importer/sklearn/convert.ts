import { basename } from 'node:path';
import { type ForesailError, invalid } from '../../../shared/base/errors.ts';
import type { Conversion } from '../conversion.ts';
import { describeValue } from '../pickle/attributes.ts';
import { classOf, PyObject, type PyValue } from '../pickle/values.ts';
import { pipelineSteps } from './composition/pipeline.ts';
import { type Entry, entriesOf, estimatorIn, heldBy, isPredictor, isStep, isUnfitted, savedNames } from './contents.ts';
import { draftModel, type PythonSettings } from './draft.ts';
import { Estimator } from './estimator.ts';
import { isLibraryClass } from './refusals.ts';
import { SUGGESTION_ADVICE, suggestImportFile } from './suggestion.ts';

/** A model cannot take what these are given, so one that is saved beside a model must come before it. */
const VECTORIZERS = /^sklearn\.(Dict|Count|Tfidf)Vectorizer$/;

/** Keys of numbers that the user's own code most likely applied around the model. */
const SETTING_KEY = /thresh|cut_?off|(^|\.)((x|y|feature|scaler)_)?(means?|stds?|mu|sigma|mins?|maxs?|scales?)_?$/i;

const MAX_LISTED = 12;

function suggestion(place: string, entries: readonly Entry[]): string | undefined {
  return suggestImportFile(entries.map((entry) => ({ ...entry, file: basename(place) })));
}

function severalSteps(place: string, steps: readonly Entry[], data: readonly Entry[]): ForesailError {
  const listed = steps
    .slice(0, MAX_LISTED)
    .map(({ key, value }) => `${key} (${describeValue(value).split('.').at(-1)})`)
    .join(', ');
  const parts = suggestion(place, [...steps, ...data]);
  if (!parts) return invalid('no_model', `${place} holds ${listed}, and no model that can be imported.`);
  return invalid(
    'several_models',
    `${place} holds ${listed}, and does not say how they were used together. ${SUGGESTION_ADVICE}${parts}`,
  );
}

/** Refuses an object of the user's own class that holds a model, and shows how to import what it holds. */
function checkNotWrapper(place: string, { key, value }: Entry): void {
  if (!(value instanceof PyObject) || isLibraryClass(classOf(value))) return;
  const held = entriesOf(value.state).map((entry) => ({ ...entry, key: key ? `${key}.${entry.key}` : entry.key }));
  const parts = suggestion(place, held);
  if (!parts) return;
  throw invalid(
    'unsupported_model',
    `${place} holds its model inside ${describeValue(value)}, whose Python code is never run. An import file can ` +
      `join what it holds. ${SUGGESTION_ADVICE}${parts}`,
  );
}

/** The one model among a file's entries, after the vectorizer that was saved with it, if any. */
function stepsIn(place: string, saved: PyValue, entries: readonly Entry[]): { model: Estimator; first?: Estimator } {
  const all = entries.filter(({ value }) => isStep(value));
  if (all.length === 1) checkNotWrapper(place, all[0]);
  if (all.length <= 1) return { model: estimatorIn(place, all[0]?.value ?? saved) };
  const models = all.filter(({ value }) => value instanceof PyObject && isPredictor(new Estimator(place, value)));
  const inner = models.flatMap(({ value }) => {
    const model = new Estimator(place, value);
    return model.kind.endsWith('.Pipeline')
      ? pipelineSteps(model).map((step) => step.value)
      : model.get('best_estimator_');
  });
  const held = heldBy(models.map(({ value }) => value));
  const steps = all.filter(
    (entry) =>
      !inner.includes(entry.value) &&
      !isUnfitted(place, entry.value) &&
      (models.includes(entry) || !held.has(entry.value)),
  );
  const [model, ...otherModels] = models.filter((entry) => steps.includes(entry));
  const others = steps.filter((step) => step !== model).map(({ value }) => value);
  const first = others[0] instanceof PyObject ? new Estimator(place, others[0]) : undefined;
  if (!model || otherModels.length > 0 || others.length > (VECTORIZERS.test(first?.kind ?? '') ? 1 : 0))
    throw severalSteps(
      place,
      steps.length > 0 ? steps : all,
      entries.filter(({ value }) => !isStep(value)),
    );
  return { model: estimatorIn(place, model.value), first };
}

/** Makes a draft of the model in a pickle, joblib or skops file, which may hold it in a dict, list or tuple. */
export function convertPython(place: string, saved: PyValue, settings: PythonSettings): Promise<Conversion> {
  const entries = entriesOf(saved);
  const { model, first } = stepsIn(place, saved, entries);
  const unused = entries.filter(({ key, value }) => value !== null && SETTING_KEY.test(key)).slice(0, MAX_LISTED);
  return draftModel(
    (plan, input) => {
      for (const { key } of unused)
        plan.builder.warnings.push(`The file also holds "${key}", which is not applied: answers are the model's own.`);
      return plan.predict(model, first ? plan.transform(first, input) : input);
    },
    { ...settings, savedNames: savedNames(entries) },
  );
}
