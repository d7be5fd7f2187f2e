import { join } from 'node:path';
import { invalid } from '../../../shared/base/errors.ts';
import { MAX_NESTING } from '../limits.ts';
import type { Step } from '../plan/step.ts';
import { damaged, Unsupported } from '../problems.ts';
import { namesIn } from './parquet.ts';
import type { SavedStage } from './saved-stage.ts';
import { TRANSLATORS } from './translators.ts';

const PIPELINE = /^(org\.apache\.spark\.ml|pyspark\.ml\.pipeline)\.PipelineModel$/;
const TUNED = /^(org\.apache\.spark|pyspark)\.ml\.tuning\.(CrossValidator|TrainValidationSplit)Model$/;
const UNFITTED =
  /^(org\.apache\.spark|pyspark)\.ml\.((pipeline\.)?Pipeline|tuning\.(CrossValidator|TrainValidationSplit))$/;
const FORMULA = 'org.apache.spark.ml.feature.RFormulaModel';
const OUTPUT_PARAMETER =
  /^(output|prediction|rawPrediction|probability|topicDistribution|variance|leaf|quantiles)Cols?$/;
const TRAINING_PARAMETER = /^(label|weight|censor|validationIndicator)Col$/;

/** A stage that cannot be translated. Its parameters tell which columns it touches, and so whether that matters. */
function refusedStep(saved: SavedStage, reason: string): Step {
  const columns = Object.entries(saved.params.values).filter(
    ([key]) => /Cols?$/.test(key) && !TRAINING_PARAMETER.test(key),
  );
  const named = (outputs: boolean): string[] =>
    columns
      .flatMap(([key, value]) => (OUTPUT_PARAMETER.test(key) === outputs ? value : []))
      .filter((name): name is string => typeof name === 'string' && name !== '');
  const writes = named(true);
  const { predictionCol: prediction } = saved.params.values;
  const unknownEffect = writes.length === 0 ? ', and it does not say which columns it changes' : '';
  return {
    source: saved.source,
    refusal: reason,
    footprint: () => ({ reads: named(false), writes, always: writes.length === 0 }),
    translate() {
      throw new Unsupported(reason + unknownEffect);
    },
    model: typeof prediction === 'string' ? { outputs: [prediction], prediction } : undefined,
  };
}

function versionProblem(saved: SavedStage): string | undefined {
  if (saved.className.includes('.mllib.')) {
    return saved.metadata.string('version') === '1.0' ? undefined : 'only version 1.0 of its format is read';
  }
  if (saved.since(2) && !saved.since(5)) return undefined;
  return `it was saved by Spark ${saved.metadata.string('sparkVersion')}, and only 2.0 to 4.x are read`;
}

async function pipelineStages(saved: SavedStage): Promise<SavedStage[]> {
  const folders = await namesIn(join(saved.folder, 'stages'));
  const byStage = new Map(folders.map((name) => [name.replace(/^0+(?=\d)/, ''), name]));
  const stages: SavedStage[] = [];
  for (const [index, uid] of saved.params.strings('stageUids').entries()) {
    const folder = byStage.get(`${index}_${uid}`);
    if (folder === undefined) throw damaged(saved.place, `the folder of stage ${index} (${uid}) is missing`);
    stages.push(await saved.child(`stages/${folder}`));
  }
  return stages;
}

async function childrenOf(saved: SavedStage): Promise<SavedStage[] | undefined> {
  if (PIPELINE.test(saved.className)) return pipelineStages(saved);
  if (TUNED.test(saved.className)) return [await saved.child('bestModel')];
  return saved.className === FORMULA ? [await saved.child('pipelineModel')] : undefined;
}

/**
 * The steps of whatever Spark saved, with containers opened. Stages whose uid is in `without` are passed over, and
 * their uids removed from it.
 */
export async function sparkSteps(saved: SavedStage, without = new Set<string>(), depth = 0): Promise<Step[]> {
  if (without.delete(saved.uid)) return [];
  if (depth > MAX_NESTING) throw damaged(saved.place, `its pipelines are nested more than ${MAX_NESTING} deep`);
  if (UNFITTED.test(saved.className)) {
    throw invalid('not_fitted', `${saved.source} has not been fitted. Save the model that its fit() returns.`);
  }
  const children = await childrenOf(saved);
  if (children) {
    const steps: Step[] = [];
    for (const child of children) steps.push(...(await sparkSteps(child, without, depth + 1)));
    return steps;
  }
  const translator = TRANSLATORS.get(saved.className);
  if (!translator) return [refusedStep(saved, 'this class is not supported')];
  const problem = versionProblem(saved);
  return problem ? [refusedStep(saved, problem)] : translator(saved);
}
