import type { PyValue } from '../../pickle/values.ts';
import type { Data, Outputs } from '../data.ts';
import type { Estimator } from '../estimator.ts';
import type { Plan } from '../plan.ts';

export interface NamedStep {
  name: string;
  /** An estimator, `passthrough`, `drop` or None. */
  step: Estimator | string | null;
  /** In a ColumnTransformer, the columns that it is given. */
  columns: PyValue;
}

/** The steps in the list `key` of tuples. */
export function namedSteps(estimator: Estimator, key: string): NamedStep[] {
  return estimator.list(key).map((tuple) => {
    if (!Array.isArray(tuple) || typeof tuple[0] !== 'string') throw estimator.damaged(`"${key}" lacks a step's name`);
    const [name, step = null, columns = null] = tuple;
    return { name, step: step === null || typeof step === 'string' ? step : estimator.child(step, name), columns };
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
