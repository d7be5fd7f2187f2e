import { invalid } from '../../../shared/base/errors.ts';
import type { BundleDraft } from '../../../shared/model/bundle/types.ts';
import type { ModelOutput } from '../../../shared/model/pipeline/types.ts';
import { type Conversion, type ConversionSettings, conversionOf, FLOAT32_TOLERANCE } from '../conversion.ts';
import { Builder, Retype } from '../plan/builder.ts';
import { statedClasses } from '../plan/classes.ts';
import { expectSize } from '../plan/column.ts';
import { checkColumnNames, checkInputSize, settleInputs } from '../plan/inputs.ts';
import { CLASSES } from './classes.ts';
import { type Data, inputFeature, type Outputs, vectorFeatures } from './data.ts';
import { Plan, Reshape, type Shape } from './plan.ts';

export interface PythonSettings extends ConversionSettings {
  /** The columns of the frame that callers gave the model, from which its steps choose by name. */
  frame?: string[];
  /** Lists of names that were saved beside the model. One of the right length names an array's columns. */
  savedNames?: string[][];
}

export type Translation = (plan: Plan, input: Data) => Outputs | Promise<Outputs>;

/** Thrown by a translator that needs the result of something asynchronous. Translation starts again after it. */
export class Pending extends Error {
  readonly work: Promise<unknown>;

  constructor(work: Promise<unknown>) {
    super('A step is waiting');
    this.work = work;
  }
}

function inputData(builder: Builder, shape: Shape | undefined, { columns, savedNames = [] }: PythonSettings): Data {
  const fitting = savedNames.filter(({ length }) => length === shape?.size);
  const names = columns ?? shape?.names ?? (fitting.length === 1 ? fitting[0] : undefined) ?? (shape?.text && ['text']);
  if (names) {
    checkInputSize('the model', names.length);
    checkColumnNames(names, names.length);
    for (const name of names) builder.column(name);
    const features = names.map(inputFeature);
    // --columns renames by position, so the names that steps recorded do not apply.
    return { features, frame: columns ? undefined : new Map(names.map((name, at) => [name, features[at]])) };
  }
  if (shape?.size === undefined) return { features: [], frame: new Map() };
  checkInputSize('features', shape.size);
  expectSize(builder.vector('features'), shape.size);
  return { features: vectorFeatures('features', shape.size, 'features') };
}

function outputOf({ prediction, classes, probability }: Outputs, { classes: stated }: PythonSettings): ModelOutput {
  if (!classes) {
    if (stated) throw invalid('invalid_classes', 'This is a regression model, which has no classes.');
    return { task: 'regression', prediction };
  }
  return {
    task: 'classification',
    classes: stated ? statedClasses(stated, classes.length) : classes,
    prediction,
    probability,
  };
}

function finish({ builder, modelStart }: Plan, outputs: Outputs, settings: PythonSettings): Conversion {
  const stages = builder.stages.map(({ stage }) => stage);
  const draft: BundleDraft = {
    inputs: settleInputs(builder).inputs,
    parts: [
      { name: 'features', stages: stages.slice(0, modelStart) },
      { name: outputs.classes ? 'classifier' : 'regressor', stages: stages.slice(modelStart) },
    ],
    output: outputOf(outputs, settings),
    info: { source: outputs.source ?? 'scikit-learn', algorithm: outputs.algorithm ?? '' },
  };
  const { notes, warnings } = builder;
  const float32 = outputs.float32 || draft.inputs.some(({ type }) => type === 'float');
  return conversionOf(draft, {
    notes,
    warnings,
    boosters: builder.boosters,
    tolerance: float32 ? FLOAT32_TOLERANCE : builder.tolerance,
  });
}

/** Runs a translation until it has settled the model's inputs, and makes a draft of the result. */
export async function draftModel(translate: Translation, settings: PythonSettings): Promise<Conversion> {
  const stated = [...(settings.inputs ?? [])];
  let shape: Shape | undefined = settings.frame && { names: settings.frame };
  for (;;) {
    const plan = new Plan(new Builder(stated), CLASSES, settings);
    try {
      return finish(plan, await translate(plan, inputData(plan.builder, shape, settings)), settings);
    } catch (error) {
      if (error instanceof Reshape) shape = error.shape;
      else if (error instanceof Retype) stated.push(error.field);
      else if (error instanceof Pending) await error.work;
      else throw error;
    }
  }
}
