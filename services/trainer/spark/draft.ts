import type { BundleDraft } from '../../../shared/model/bundle/types.ts';
import type { Column, Field, Scalar } from '../../../shared/model/frame/types.ts';
import type { Stage } from '../../../shared/model/stages/index.ts';
import { draftFromSpark, type FittedPipeline } from '../../importer/index.ts';
import { cleaningStages } from '../features/cleaning.ts';
import type { Plan } from '../plan/plan.ts';
import { columnsOfKind } from '../plan/terms.ts';
import type { Fitted, SparkJob } from './job.ts';

/**
 * Points a stage at the column behind its alias, and has it do for missing values what the driver did outside the
 * saved pipeline, where Spark's stage has no such setting.
 */
function asLocal(stage: Stage, { features, keepInvalid }: SparkJob): Stage {
  if (stage.type !== 'imputer' && stage.type !== 'indexer' && stage.type !== 'tokenizer') return stage;
  const input = features.find(({ alias }) => alias === stage.input)?.column ?? stage.input;
  if (stage.type === 'imputer') return { ...stage, input, value: keepInvalid ? stage.value : undefined };
  return { ...stage, input, invalid: keepInvalid ? 'keep' : 'error' };
}

/** The `clean` part of a local bundle. It depends only on which odd values the rows hold, which the driver lists. */
function cleaningPart({ inputs, data }: SparkJob, { oddValues }: Fitted): BundleDraft['parts'][number] {
  const columns = inputs.map(({ name, type }, at) => [name, { type, values: oddValues[at] }] as [string, Column]);
  return { name: 'clean', stages: cleaningStages(inputs, { rows: 0, columns: new Map(columns) }, data.settings) };
}

/** The model that the driver saved, taking the same requests as a local one. */
export async function draftOf(
  location: string,
  { job, plan, fitted }: { job: SparkJob; plan: Plan; fitted: Fitted },
  classes: Scalar[] | undefined,
  options: Pick<FittedPipeline, 'env' | 'signal'>,
): Promise<Omit<BundleDraft, 'info'>> {
  const types = new Map(columnsOfKind(plan.terms).map(({ name, type }) => [name, type]));
  const aliases = job.features.map(
    ({ alias, column, kind }): Field => ({ name: alias, type: (kind !== 'numeric' && types.get(column)) || 'double' }),
  );
  const { inputs, derive, keep } = plan;
  const { draft } = await draftFromSpark(location, {
    ...options,
    inputs: [...inputs, ...aliases],
    derive,
    keep,
    classes,
  });
  const parts = draft.parts.map(({ name, stages }) => ({ name, stages: stages.map((stage) => asLocal(stage, job)) }));
  return { ...draft, inputs, parts: [cleaningPart(job, fitted), ...parts] };
}
