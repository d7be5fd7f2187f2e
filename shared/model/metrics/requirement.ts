import { invalid, quoteValue } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { METRIC_NAMES, type MetricName, smallerIsBetter } from './types.ts';

const COMPARISONS = {
  '>=': (value: number, bound: number) => value >= bound,
  '>': (value: number, bound: number) => value > bound,
  '<=': (value: number, bound: number) => value <= bound,
  '<': (value: number, bound: number) => value < bound,
};

const CLASS_METRICS = ['precision', 'recall', 'f1'] as const;

/** A floor or a ceiling for a test metric, such as `areaUnderROC >= 0.8`, `recall(fraud) > 0.6` or `rmse < baseline`. */
export type Requirement = {
  text: string;
  comparison: keyof typeof COMPARISONS;
  /** `baseline` stands for the best of the run's baselines. */
  bound: number | 'baseline';
} & ({ metric: MetricName; class?: undefined } | { metric: (typeof CLASS_METRICS)[number]; class: string });

const FORM = /^(\w+)\s*(?:\((.+)\))?\s*([<>]=?)\s*(baseline|[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)$/;

/** Refuses a requirement that is misspelt, points the wrong way or cannot be met. */
export function parseRequirement(given: string): Requirement {
  const text = given.trim();
  const refuse = (cause: string): Error =>
    invalid('invalid_requirement', `The requirement ${quoteValue(text)} ${cause}`);
  const match = FORM.exec(text);
  if (!match) throw refuse('is not like "areaUnderROC >= 0.8", "recall(fraud) > 0.6" or "rmse < baseline".');
  const [, name, className, sign, limit] = match;
  const metric = METRIC_NAMES.find((known) => known === name);
  if (!metric) throw refuse(`names no metric.${didYouMean(name, METRIC_NAMES)} There are ${METRIC_NAMES.join(', ')}.`);
  if (sign.startsWith('<') !== smallerIsBetter(metric)) {
    const [better, wanted] = smallerIsBetter(metric) ? ['lower', '< or <='] : ['higher', '> or >='];
    throw refuse(`would pass only worse models: a ${better} ${metric} is better, so use ${wanted}.`);
  }
  const bound = limit === 'baseline' ? limit : Number(limit);
  if (bound !== 'baseline' && bound > 1 && !smallerIsBetter(metric))
    throw refuse(`cannot be met: ${metric} is at most 1.`);
  const comparison = sign as Requirement['comparison'];
  if (className === undefined) return { text, metric, comparison, bound };
  const ofClass = CLASS_METRICS.find((known) => known === metric);
  if (!ofClass || bound === 'baseline')
    throw refuse('names a class, so it must compare precision, recall or f1 with a number.');
  return { text, metric: ofClass, class: className.trim(), comparison, bound };
}

export function holds({ comparison }: Requirement, value: number, bound: number): boolean {
  return COMPARISONS[comparison](value, bound);
}

/** How a model fared against one requirement. */
export interface Gate {
  require: string;
  passed: boolean;
  /** Absent where the test rows leave the metric undefined, which fails the gate. */
  value?: number;
  /** The figures, in a sentence. */
  reason: string;
}
