import { invalid } from '../../../shared/base/errors.ts';
import type { Progress } from '../../../shared/base/progress.ts';
import { evaluate, type MetricName, needsTwoClasses, smallerIsBetter } from '../../../shared/model/metrics/index.ts';
import type { Trial, Tuning } from '../../../shared/model/metrics/run-report.ts';
import type { Dataset } from '../data/dataset.ts';
import { foldsOf } from '../data/split.ts';
import { scoreRows } from '../evaluation/outcomes.ts';
import { targetOf } from '../evaluation/target.ts';
import { compileFitted, type FitSettings, fitFeatures, fitModel } from '../features/fit.ts';
import { DEFAULTS, seedOf, type TuneSettings } from '../pipeline/types.ts';
import { inSetting } from '../plan/wanted.ts';
import { candidatesOf } from './candidates.ts';

export interface SearchSettings extends FitSettings {
  /** Called before each fit; throws to end the search. */
  checkpoint(): Promise<void>;
}

/** By default, what Spark's evaluator for the task gives. */
function metricFor({ task }: Dataset, { metric }: TuneSettings): MetricName {
  if (task.task === 'regression') return metric ?? 'rmse';
  if (task.classes.length === 2) return metric ?? 'areaUnderROC';
  if (metric === undefined || !needsTwoClasses(metric)) return metric ?? 'f1';
  throw invalid('invalid_metric', `tune.metric ${metric} needs two classes, and the label has ${task.classes.length}.`);
}

/** Cross-validates every candidate on the training rows. Feature stages are refitted inside each fold. */
export async function searchParameters(data: Dataset, tune: TuneSettings, settings: SearchSettings): Promise<Tuning> {
  const { folds = DEFAULTS.folds } = tune;
  const metric = metricFor(data, tune);
  const target = targetOf(data.task, data.pipeline);
  const candidates = candidatesOf(tune, data.pipeline.model.type, seedOf(data.pipeline));
  const trials = candidates.map((parameters): Trial => ({ parameters, folds: [], mean: 0, seconds: 0 }));
  const step = `Tuning ${trials.length} settings on ${folds} folds`;
  const fits = trials.length * folds;
  let done = 0;
  const progress: Progress = () => settings.progress(step, done, fits);

  for (const { train, test } of foldsOf(data.split, folds)) {
    await inSetting(`Fold ${trials[0].folds.length + 1} of ${folds}`, async () => {
      const features = fitFeatures(data, train);
      for (const trial of trials) {
        await settings.checkpoint();
        progress(step);
        const started = performance.now();
        const fitted = await fitModel(data, features, trial.parameters, { ...settings, progress });
        const scored = scoreRows(compileFitted(data, fitted), data, data.features, test);
        const score = evaluate(target, scored).metrics[metric];
        if (score === undefined) {
          const fix = 'Use fewer folds, split.stratify or another tune.metric.';
          throw invalid(
            'invalid_folds',
            `${metric} is undefined, as its ${test.length} held-out rows have one label. ${fix}`,
          );
        }
        trial.folds.push(score);
        trial.mean += score / folds;
        trial.seconds += (performance.now() - started) / 1000;
        done++;
      }
    });
  }
  progress(step);

  const sign = smallerIsBetter(metric) ? -1 : 1;
  const best = trials.reduce((leader, { mean }, at) => (sign * mean > sign * trials[leader].mean ? at : leader), 0);
  return { metric, search: tune.grid ? 'grid' : 'random', forwardInTime: data.split.byTime, trials, best };
}
