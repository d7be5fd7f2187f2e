import { sealBundle } from '../../shared/model/bundle/index.ts';
import type { Bundle, BundleInfo } from '../../shared/model/bundle/types.ts';
import { buildProfile } from '../../shared/model/drift/index.ts';
import { featureMeans } from '../../shared/model/explain/means.ts';
import { nameKey } from '../../shared/model/frame/names.ts';
import { compileModel } from '../../shared/model/pipeline/model.ts';
import type { ReadSettings } from '../../shared/table/index.ts';
import type { Dataset } from './data/dataset.ts';
import { batchesOf, pickFrame, thinRows } from './data/rows.ts';
import { unusualPositive } from './evaluation/target.ts';
import { cleaningStages } from './features/cleaning.ts';
import type { FittedPipeline } from './features/fit.ts';
import { type ModelSpec, withDefaults } from './learners/index.ts';

/** Enough for each bin's share to be right to a few parts in a thousand. */
const PROFILE_ROWS = 100_000;

/** What the reader found, under the inputs' names. A declared comma holds for text sent to any input of numbers. */
function spellingsOf({ inputs, spellings = {} }: Dataset['plan'], { decimal }: ReadSettings): BundleInfo['spellings'] {
  const found = new Map(Object.entries(spellings).map(([name, spelling]) => [nameKey(name), spelling]));
  const entries = inputs.map(({ name, type }) => {
    const declared = decimal === ',' && ['double', 'float', 'integer'].includes(type);
    return [name, { ...(declared && { decimal }), ...found.get(nameKey(name)) }];
  });
  return Object.fromEntries(entries);
}

export function infoOf(
  { pipeline, plan, task }: Pick<Dataset, 'pipeline' | 'plan' | 'task'>,
  spec: ModelSpec,
): BundleInfo {
  const { type, ...parameters } = withDefaults(spec);
  const { path: _, ...data } = pipeline.data;
  const { prepare, derive } = pipeline;
  const spellings = spellingsOf(plan, data);
  const positive = unusualPositive(task, pipeline);
  return {
    source: 'trained',
    algorithm: type,
    parameters,
    label: plan.label.text,
    positive,
    prepare,
    data,
    derive,
    spellings,
  };
}

/** Puts `clean` and `derive` before the fitted parts, attaches the training rows' profile, and seals it all. */
export function bundleOf(data: Dataset, fitted: FittedPipeline): Bundle {
  const { inputs, keep, derive } = data.plan;
  const { output } = fitted;
  const clean = cleaningStages(inputs, data.inputs, data.pipeline.data);
  const parts = [{ name: 'clean', stages: clean }, { name: 'derive', stages: derive }, ...fitted.parts];
  const model = compileModel({ inputs, stages: parts.flatMap((part) => part.stages), output });
  const sample = pickFrame(data.inputs, thinRows(data.split.train, PROFILE_ROWS));
  const profile = buildProfile(model, sample, model.score(sample));
  const draft = { inputs, keep, parts, output, info: infoOf(data, fitted.spec), attachments: { profile } };
  const means = featureMeans(draft, function* () {
    for (const { batch } of batchesOf(data.inputs, data.split.train)) yield batch;
  });
  return sealBundle({ ...draft, means });
}
