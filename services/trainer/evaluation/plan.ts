import { counted } from '../../../shared/report/format.ts';
import type { Dataset } from '../data/dataset.ts';
import { sourcesOf } from '../plan/columns.ts';
import type { Plan } from '../plan/plan.ts';
import { checkRequirements } from '../promotion/gates.ts';
import type { TrainingRun } from '../run.ts';
import { encodeBaselines } from './baselines.ts';
import { classFactors } from './class-weights.ts';
import { overlapWarning } from './overlap.ts';
import type { EvaluationPlan } from './report.ts';
import { targetOf } from './target.ts';

/** A split by time or by group, or a test file, can leave a class on the test side alone. */
function warnOfUnseenClasses({ task, labels, split }: Dataset, run: TrainingRun): void {
  if (task.task !== 'classification') return;
  const unseen = split.test.filter((row) => labels[row] === task.classes.length).length;
  if (unseen > 0)
    run.warn(
      `No training row has the class of ${counted(unseen, 'row')} held out for testing, so the model never predicts it.`,
    );
}

/** A weight that follows the class makes the test rows look balanced, and so flatters a model of a rare class. */
export function warnOfWeightByClass({ weight, label }: Plan, run: TrainingRun): void {
  const labelSources = sourcesOf(label.reads);
  if (!weight || !sourcesOf(weight.reads).some((source) => labelSources.includes(source))) return;
  run.warn(
    '"weight" depends on the label and also weights the metrics, so they describe classes in other shares than the data has. To weight only the fit, use "classWeights".',
  );
}

/** Checks the settings against the label before the fit, so that a slip costs seconds. */
export function planEvaluation(data: Dataset, run: TrainingRun): EvaluationPlan {
  const { task, pipeline, split } = data;
  const target = targetOf(task, pipeline);
  classFactors(data, split.train);
  checkRequirements(run.options.require ?? [], task, split.test.length);
  warnOfUnseenClasses(data, run);
  const overlap = overlapWarning(data);
  if (overlap) run.warn(overlap);
  if (task.task === 'classification') warnOfWeightByClass(data.plan, run);
  return { target, baselines: encodeBaselines(data) };
}
