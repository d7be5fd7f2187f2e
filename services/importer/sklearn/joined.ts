import { invalid } from '../../../shared/base/errors.ts';
import type { Scalar } from '../../../shared/model/frame/types.ts';
import { prune } from '../../../shared/model/pipeline/prune.ts';
import { outputOf } from '../../../shared/model/stages/index.ts';
import type { Booster } from '../boosters/booster.ts';
import { addBooster, settingsFor } from '../boosters/pickled/step.ts';
import type { Conversion, ConversionSettings } from '../conversion.ts';
import { PyObject, type PyValue } from '../pickle/values.ts';
import { Unsupported, unsupportedModel } from '../problems.ts';
import { pipelineSteps } from './composition/pipeline.ts';
import { undoTransform } from './composition/transformed-target.ts';
import { entriesOf, estimatorIn, isStep } from './contents.ts';
import type { Data, Outputs } from './data.ts';
import type { Derivation } from './derive.ts';
import { draftModel, type PythonSettings } from './draft.ts';
import { Estimator } from './estimator.ts';
import { Frame, type Replacement, replaceStep } from './frame.ts';
import type { Plan } from './plan.ts';

/** An object from a Python file, as an import file uses it. */
export interface SavedPart {
  place: string;
  value: PyValue;
  /** The columns that it is given, if not those that it recorded. */
  columns?: string[];
  /** By the path of the step. */
  replace: Map<string, Replacement>;
}

/** A booster's own file. How it is read depends on the steps before it. */
export type BoosterFile = (settings: ConversionSettings) => Booster;

/** The parts of an import file that come before the model, the model, and what was done to the label. */
export interface Joined {
  features: (SavedPart | { derive: Derivation[] })[];
  model: SavedPart | { booster: BoosterFile; columns?: string[] };
  target?: SavedPart;
}

/** Runs `translate` with the part's replacements, every one of which must find its step. */
function withReplacements<T>(plan: Plan, { place, replace }: SavedPart, translate: () => T): T {
  const unused = new Set(replace.keys());
  plan.replacements = new Map(
    [...replace].map(([path, replacement]) => [
      path,
      (data: Data) => {
        unused.delete(path);
        return replaceStep(plan, data, replacement);
      },
    ]),
  );
  const result = translate();
  if (unused.size > 0)
    throw invalid('invalid_import_file', `${place} has no step ${[...unused].join(' or ')} to replace.`);
  return result;
}

/** The one estimator in a part, which may lie in a dict, list or tuple beside data. */
function soleEstimator({ place, value }: SavedPart): Estimator {
  const steps = entriesOf(value).filter((entry) => isStep(entry.value));
  if (steps.length <= 1) return estimatorIn(place, steps[0]?.value ?? value);
  const keys = steps.slice(0, 20).map(({ key }) => key);
  throw invalid('invalid_import_file', `${place} holds several estimators. Choose one with "key": ${keys.join(', ')}.`);
}

/** A dict from a column's name to its encoder or scaler. */
function byColumn({ value }: SavedPart): [string, PyObject][] | undefined {
  const dict = value instanceof PyObject ? value.entries : value;
  const entries = dict instanceof Map ? [...dict] : [];
  const fits = entries.every(([name, step]) => typeof name === 'string' && step instanceof PyObject && isStep(step));
  return fits && entries.length > 0 ? (entries as [string, PyObject][]) : undefined;
}

function reorders(step: Estimator): boolean {
  return step.kind.endsWith('.Pipeline')
    ? pipelineSteps(step).some(reorders)
    : step.kind === 'sklearn.ColumnTransformer';
}

/** Gives the columns that the part made. It `follows` if it is not the first. */
function transform(plan: Plan, frame: Frame, part: SavedPart, follows: boolean): string[] {
  const steps = byColumn(part)?.filter(([name]) => part.columns?.includes(name) ?? true);
  if (!steps) {
    const estimator = soleEstimator(part);
    // After an encoder of two columns, a scaler of two other names takes those, and not the encoder's result.
    const data = { ...frame.data(part.columns), exactNames: follows };
    const result = withReplacements(plan, part, () => plan.transform(estimator, data));
    frame.update(result, reorders(estimator));
    return result.features.map(({ column }) => column);
  }
  const features = steps.flatMap(
    ([name, step]) => plan.transform(new Estimator(`${part.place}, key ${name}`, step), frame.data([name])).features,
  );
  for (const feature of features) frame.set(feature);
  return features.map(({ column }) => column);
}

function predict(plan: Plan, data: Data, model: Joined['model']): Outputs {
  if ('place' in model) return withReplacements(plan, model, () => plan.predict(soleEstimator(model), data));
  const booster = model.booster(settingsFor(data, plan));
  return { ...addBooster(booster, data, plan), algorithm: booster.algorithm };
}

/** Gives a classifier the labels that were encoded as its classes, or takes a regressor back to its label's scale. */
function undoTarget(plan: Plan, outputs: Outputs, part: SavedPart): Outputs {
  const encoder = soleEstimator(part);
  if (!outputs.classes) {
    try {
      return undoTransform(encoder, outputs, plan);
    } catch (error) {
      throw error instanceof Unsupported ? unsupportedModel([`${encoder.source}: ${error.message}`]) : error;
    }
  }
  const labels =
    encoder.kind === 'sklearn.LabelEncoder' || encoder.kind === 'sklearn.LabelBinarizer' ? encoder.labels() : [];
  const classes = outputs.classes.map((code): Scalar | undefined =>
    typeof code === 'number' ? labels[code] : undefined,
  );
  if (classes.every((label) => label !== undefined)) return { ...outputs, classes };
  throw invalid('invalid_classes', `${encoder.source} is not a label encoder whose codes are the model's classes.`);
}

/** A part that the prediction does not pass through was joined wrongly, and leaving it out would change the answers. */
function checkAllUsed({ builder }: Plan, { prediction }: Outputs, made: ReadonlyMap<string, string[]>): void {
  const { stages, inputs } = prune(
    builder.stages.map(({ stage }) => stage),
    [prediction],
  );
  const used = new Set([...inputs, ...stages.map(outputOf)]);
  for (const [part, columns] of made) {
    if (columns.some((column) => used.has(column))) continue;
    throw invalid(
      'invalid_import_file',
      `The model reads nothing that ${part} makes. Give "columns" to the part after it.`,
    );
  }
}

/** Makes one draft of a model and the steps that were saved apart from it. */
export function convertJoined({ features, model, target }: Joined, settings: PythonSettings): Promise<Conversion> {
  return draftModel((plan, input) => {
    const frame = new Frame(input);
    const made = new Map<string, string[]>();
    for (const part of features) {
      if ('place' in part) made.set(part.place, transform(plan, frame, part, made.size > 0));
      else {
        frame.derive(plan, part.derive);
        const columns = part.derive.map(({ name }) => frame.named.get(name)?.column ?? '');
        made.set(`"derive: ${part.derive[0]?.name}"`, columns);
      }
    }
    plan.modelStart = plan.builder.stages.length;
    const outputs = predict(plan, frame.data(model.columns), model);
    checkAllUsed(plan, outputs, made);
    return target ? undoTarget(plan, outputs, target) : outputs;
  }, settings);
}
