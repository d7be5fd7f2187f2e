import { type Evaluation, evaluate } from '../../../shared/model/metrics/index.ts';
import type { Residuals, RunReport } from '../../../shared/model/metrics/run-report.ts';
import type { Task } from '../data/labels.ts';
import { allRows, filterRows, pickNumbers } from '../data/rows.ts';
import { residualsOf } from '../evaluation/residuals.ts';
import type { LeftOut } from '../left-out.ts';
import type { Plan } from '../plan/plan.ts';
import type { Fitted, JobResult, Tally } from './job.ts';
import type { Sample } from './sample.ts';

/** Each group counts as one row of its total weight, so the definitions are those of a local run. */
function evaluateTally(task: Task, tally: Tally): Omit<Evaluation, 'rows'> {
  if ('metrics' in tally) return tally;
  const { groups } = tally;
  const column = (at: number): Float64Array => Float64Array.from(groups, (group) => group[at]);
  const binary = task.task === 'classification' && task.classes.length === 2;
  const probability = binary ? Float64Array.from(groups.flatMap(([, , score]) => [1 - score, score])) : undefined;
  return evaluate(task, {
    rows: groups.length,
    label: column(0),
    prediction: column(1),
    probability,
    weight: column(3),
  });
}

/** From the sample, with the histogram scaled up to all `total` rows. */
function sampledResiduals(sample: Sample, heldOut: boolean, total: number): Residuals {
  const rows = filterRows(allRows(sample.inputs.rows), (row) => sample.heldOut[row] === Number(heldOut));
  const [label, prediction] = [sample.label, sample.prediction].map((values) => pickNumbers(values, rows));
  const { points, histogram } = residualsOf({ rows: rows.length, label, prediction });
  return {
    points,
    histogram: histogram.map((bin) => ({ ...bin, count: Math.round((bin.count * total) / rows.length) })),
  };
}

/** The rows that were left out at each step that the driver reached. */
export function leftOut({ broken, unlabelled, unusable, fitted }: JobResult): LeftOut {
  const unscored = fitted && { count: fitted.rows.unscored, examples: [{ reason: 'a value is missing or unseen' }] };
  return { broken, unlabelled, unusable, unscored };
}

export function reportOf(
  task: Task,
  plan: Plan,
  fitted: Fitted,
  sample: Sample,
): Omit<RunReport, 'tuning' | 'rejected'> {
  const train = evaluateTally(task, fitted.train);
  const test = fitted.test && evaluateTally(task, fitted.test);
  const { curves, confusion } = test ?? train;
  const names = [task.task === 'classification' ? 'majority class' : 'mean', ...plan.baselines.keys()];
  return {
    ...task,
    label: plan.label.text,
    evaluatedOn: test ? 'test' : 'train',
    metrics: { train: train.metrics, ...(test && { test: test.metrics }) },
    baselines: fitted.baselines.map((tally, at) => ({ name: names[at], metrics: evaluateTally(task, tally).metrics })),
    curves,
    confusion,
    residuals:
      task.task === 'regression'
        ? sampledResiduals(sample, test !== null, fitted.rows.test || fitted.rows.train)
        : undefined,
    importance: fitted.importance,
  };
}
