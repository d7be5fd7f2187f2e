import type { Data, Outputs } from '../data.ts';
import type { Estimator } from '../estimator.ts';
import type { Plan } from '../plan.ts';

/** The steps in the list `key` of (name, step, …) tuples. A step is an estimator, `passthrough`, `drop` or None. */
export function namedSteps(estimator: Estimator, key: string): { step: Estimator | string | null; tuple: unknown[] }[] {
  return estimator.list(key).map((tuple) => {
    if (!Array.isArray(tuple) || typeof tuple[0] !== 'string') throw estimator.damaged(`"${key}" lacks a step's name`);
    const [name, step = null] = tuple;
    return { step: step === null || typeof step === 'string' ? step : estimator.child(step, name), tuple };
  });
}

/** imbalanced-learn's samplers act only while fitting. */
function isSampler({ type }: Estimator): boolean {
  return /^imblearn\.((over_sampling|under_sampling|combine)(\.|$)|base$)/.test(type.module);
}

export function pipelineSteps(pipeline: Estimator): Estimator[] {
  return namedSteps(pipeline, 'steps').flatMap(({ step }) =>
    step === null || typeof step === 'string' || isSampler(step) ? [] : step,
  );
}

function transformAll(steps: readonly Estimator[], data: Data, plan: Plan): Data {
  return steps.reduce((given, step) => plan.transform(step, given), data);
}

export function pipelineTransformer(pipeline: Estimator, data: Data, plan: Plan): Data {
  return transformAll(pipelineSteps(pipeline), data, plan);
}

export function pipelinePredictor(pipeline: Estimator, data: Data, plan: Plan): Outputs {
  const steps = pipelineSteps(pipeline);
  const last = steps.pop();
  if (!last) throw pipeline.damaged('there are no steps');
  const outermost = plan.modelStart === plan.builder.stages.length;
  const features = transformAll(steps, data, plan);
  if (outermost) plan.modelStart = plan.builder.stages.length;
  return plan.predict(last, features);
}
