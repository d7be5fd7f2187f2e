import { invalid } from '../../../shared/base/errors.ts';
import type { MetricName } from '../../../shared/model/metrics/index.ts';
import type { Pipeline } from '../pipeline/types.ts';
import type { TrainOptions } from '../run.ts';

/** Spark's evaluators lack these, or give them for the second class only. */
const LOCAL_METRICS: readonly MetricName[] = ['logLoss', 'precision', 'recall', 'positiveF1'];

/** Refuses, before anything is submitted, the settings that the Spark driver would otherwise ignore. */
export function refuseOnSpark(
  pipeline: Pipeline,
  { promote, compareWith }: Pick<TrainOptions, 'promote' | 'compareWith'>,
): void {
  const { classWeights, learningCurve, positive, split, tune } = pipeline;
  const metric = tune?.metric;
  const given = {
    classWeights: classWeights !== undefined,
    learningCurve,
    'split.stratify': split?.stratify,
    'split.testData': split?.testData !== undefined,
    [`tune.metric ${metric}`]: metric !== undefined && LOCAL_METRICS.includes(metric),
    'tune.metric areaUnderPR together with positive': metric === 'areaUnderPR' && positive !== undefined,
  };
  const [setting] = Object.keys(given).filter((name) => given[name]);
  if (setting) {
    const fix = 'Leave it out, or train with --target local or kubernetes.';
    throw invalid('unsupported_target', `The Spark target does not support ${setting}. ${fix}`);
  }
  if (!compareWith?.length) return;
  const fix = promote ? ', so --promote cannot compare them. Use --require, then `foresail model alias`' : '';
  throw invalid('unsupported_target', `A Spark run cannot measure other models on its test rows${fix}.`);
}
