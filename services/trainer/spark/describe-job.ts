import { cellWriter } from '../../../shared/model/frame/convert.ts';
import { type Field, numberColumn } from '../../../shared/model/frame/types.ts';
import { missingText, type ReadSettings } from '../../../shared/table/index.ts';
import { referenceCoded } from '../features/stages.ts';
import { taskOf, withDefaults } from '../learners/index.ts';
import { DEFAULTS, type Pipeline, seedOf } from '../pipeline/types.ts';
import { type Plan, specOf, type Value } from '../plan/plan.ts';
import type { Factor } from '../plan/terms.ts';
import { candidatesOf } from '../tuning/candidates.ts';
import type { JobFeature, JobValue, SparkJob } from './job.ts';
import type { SparkPlan } from './planning.ts';
import type { SparkTarget } from './targets.ts';

const jobValue = ({ setting, sql, text }: Value): JobValue => ({ setting, sql, text });

/** Only the driver knows the type of `split.time`, so `at` goes as each type that it can be. */
function cutsAt(at: string | number | undefined): Record<string, number> {
  const cuts = (['date', 'timestamp', 'double'] as const).flatMap((type) => {
    const cell = numberColumn(type, 1);
    return at === undefined || cellWriter(cell)(0, at) !== undefined || cell.nulls[0] ? [] : [[type, cell.values[0]]];
  });
  return Object.fromEntries(cuts);
}

function placeholdersOf({ name, type }: Field, settings: ReadSettings): (string | number)[] {
  if (type === 'string') return [...missingText(name, settings)];
  const numbers = (settings.missing ?? []).map(Number).filter(Number.isFinite);
  return type === 'double' || type === 'float' || type === 'integer' ? numbers : [];
}

/** Spark ML misreads names with dots in them, and one column can be both a number and a category, hence aliases. */
function featuresOf(pipeline: Pipeline, plan: Plan): Pick<SparkJob, 'features' | 'terms'> {
  const features = new Map<string, JobFeature>();
  function aliasOf({ column: { name: column }, kind }: Factor): string {
    const key = `${kind} ${column}`;
    const scaled = kind === 'numeric' && plan.scaled.has(column);
    const feature = features.get(key) ?? { column, kind, alias: `foresail${features.size}`, scaled };
    features.set(key, feature);
    return feature.alias;
  }
  const dropping = referenceCoded({ pipeline, plan });
  const terms = plan.terms.map((term) => ({
    name: term.name,
    aliases: term.factors.map(aliasOf),
    dropLast: dropping.includes(term),
  }));
  return { features: [...features.values()], terms };
}

export function describeJob(pipeline: Pipeline, { plan, data, prepared }: SparkPlan, target: SparkTarget): SparkJob {
  const { split = {}, tune, model } = pipeline;
  const seed = seedOf(pipeline);
  return {
    sharedWorkspace: target.workspace !== undefined,
    keepPrepared: target.keepFiles ?? false,
    data,
    where: pipeline.where ?? null,
    prepare: pipeline.prepare ?? null,
    prepared,
    inputs: plan.inputs,
    placeholders: plan.inputs.map((field) => placeholdersOf(field, pipeline.data)),
    derive: Object.entries(pipeline.derive ?? {}).map(([name, sql]) => ({
      name,
      sql,
      type: plan.derive.find(({ output }) => output === name)?.expression.type ?? null,
    })),
    label: jobValue(plan.label),
    weight: plan.weight ? jobValue(plan.weight) : null,
    baselines: [...plan.baselines.values()].map(jobValue),
    sample: pipeline.sample ?? 1,
    seed,
    split: {
      test: split.test ?? DEFAULTS.test,
      at: split.at ?? null,
      cuts: cutsAt(split.at),
      time: plan.time ? jobValue(plan.time) : null,
      by: plan.by.map(jobValue),
    },
    ...featuresOf(pipeline, plan),
    numFeatures: pipeline.features.numFeatures ?? DEFAULTS.numFeatures,
    keepInvalid: pipeline.features.handleInvalid !== 'error',
    classifies: taskOf(model.type) === 'classification',
    model: { ...withDefaults(specOf(pipeline, plan)) },
    tune: tune
      ? {
          folds: tune.folds ?? DEFAULTS.folds,
          metric: tune.metric ?? null,
          candidates: candidatesOf(tune, model.type, seed),
        }
      : null,
  };
}
