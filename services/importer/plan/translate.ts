import { ForesailError, invalid } from '../../../shared/base/errors.ts';
import type { BundleDraft } from '../../../shared/model/bundle/types.ts';
import type { ModelOutput } from '../../../shared/model/pipeline/types.ts';
import { type Conversion, type ConversionSettings, conversionOf } from '../conversion.ts';
import { Unsupported, unsupportedModel } from '../problems.ts';
import { Builder, Retype } from './builder.ts';
import { originalLabels, statedClasses } from './classes.ts';
import { numberColumn } from './column.ts';
import { settleInputs } from './inputs.ts';
import { arrangeParts } from './parts.ts';
import type { Predictor, Step } from './step.ts';

interface NeededStep {
  step: Step;
  writes: string[];
  /** The columns needed after it. */
  wanted: Set<string>;
}

/** Walks back from the model's outputs. Names are compared without case, as Spark's SQL does. */
async function neededSteps(steps: readonly Step[], model: Step): Promise<NeededStep[]> {
  const needed: NeededStep[] = [];
  let wanted = new Set(model.model?.outputs);
  for (const step of steps.toReversed()) {
    const { reads, writes, always } = await step.footprint(wanted);
    const folded = new Set([...wanted].map((name) => name.toLowerCase()));
    if (step !== model && !always && !writes.some((name) => folded.has(name.toLowerCase()))) continue;
    needed.push({ step, writes, wanted });
    wanted = new Set([...[...wanted].filter((name) => !writes.includes(name)), ...reads]);
  }
  return needed.reverse();
}

/** Translates every step, going on past unsupported ones so as to list them all. Gives the model's first stage. */
async function translateAll(needed: readonly NeededStep[], model: Step, builder: Builder): Promise<number> {
  const findings: string[] = [];
  let modelStart = -1;
  for (const { step, writes, wanted } of needed) {
    if (step === model) modelStart = builder.stages.length;
    builder.part = step.part;
    try {
      const replaced = modelStart >= 0 && step !== model && writes.find((name) => model.model?.outputs.includes(name));
      if (replaced && builder.predictor?.classes !== undefined)
        throw new Unsupported(`it replaces the classifier's "${replaced}"`);
      await step.translate(builder, wanted);
    } catch (error) {
      if (error instanceof Unsupported) findings.push(...error.reasons.map((reason) => `${step.source}: ${reason}`));
      else if (!(error instanceof ForesailError) || error.code === 'damaged_model') throw error;
      // After a stage that could not be translated, the columns are no longer known well enough to judge a fit.
      else if (findings.length === 0)
        throw new ForesailError(error.kind, error.code, `${step.source}: ${error.message}`);
      for (const name of writes) builder.define(numberColumn(name, { type: undefined, extents: [{}] }));
    }
  }
  if (findings.length > 0) throw unsupportedModel(findings);
  return modelStart;
}

async function build(
  needed: readonly NeededStep[],
  model: Step,
  settings: ConversionSettings,
): Promise<{ builder: Builder; modelStart: number }> {
  const { inputs = [], columns } = settings;
  const builder = new Builder(inputs, columns?.length);
  builder.missing = settings.missing;
  try {
    return { builder, modelStart: await translateAll(needed, model, builder) };
  } catch (error) {
    if (error instanceof Retype) return build(needed, model, { ...settings, inputs: [...inputs, error.field] });
    throw error;
  }
}

/** Makes a draft of a pipeline's last model and whatever it depends on. */
export async function translateSteps(steps: readonly Step[], settings: ConversionSettings): Promise<Conversion> {
  const position = steps.findLastIndex((step) => step.model);
  const model = steps[position];
  if (!model?.model) {
    const findings = steps.flatMap(({ source, refusal }) => (refusal ? `${source}: ${refusal}` : []));
    if (findings.length > 0) throw unsupportedModel(findings);
    throw invalid('no_model', 'This pipeline only transforms features. Join it to its model with an import file.');
  }
  const needed = await neededSteps(steps, model);
  const { builder, modelStart } = await build(needed, model, settings);
  const { source, algorithm, prediction, classes: count, probability } = builder.predictor as Predictor;

  let output: ModelOutput = { task: 'regression', prediction };
  if (count !== undefined) {
    const classes = settings.classes
      ? statedClasses(settings.classes, count)
      : await originalLabels(steps, position, count);
    output = { task: 'classification', classes, prediction, probability };
  } else if (settings.classes) throw invalid('invalid_classes', 'This is a regression model, which has no classes.');

  const { inputs, assembler } = settleInputs(builder, settings.columns);
  const placed = assembler ? [{ stage: assembler }, ...builder.stages] : builder.stages;
  const parts = arrangeParts(
    placed,
    modelStart + (assembler ? 1 : 0),
    count === undefined ? 'regressor' : 'classifier',
  );
  const draft: BundleDraft = { inputs, parts, output, info: { source, algorithm } };
  const leftOut = steps.filter((step) => step.refusal && !needed.some((entry) => entry.step === step));
  const notes = leftOut.map(
    ({ source }) => `Left out ${source}, which is not supported and which the prediction does not need.`,
  );
  const { warnings, tolerance, boosters } = builder;
  return conversionOf(draft, { notes: [...notes, ...builder.notes], warnings, tolerance, boosters });
}
