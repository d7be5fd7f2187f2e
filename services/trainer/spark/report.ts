import { sum } from '../../../shared/base/sum.ts';
import { type Evaluation, evaluate, type Outcomes, type Target } from '../../../shared/model/metrics/index.ts';
import type { Residuals, RunReport } from '../../../shared/model/metrics/run-report.ts';
import { deriveFeatures } from '../data/derive.ts';
import { allRows, filterRows, pickNumbers, type RowList } from '../data/rows.ts';
import { baselineOf, naiveName } from '../evaluation/baselines.ts';
import { overTimeOf } from '../evaluation/over-time.ts';
import { measuredReport } from '../evaluation/report.ts';
import { residualsOf } from '../evaluation/residuals.ts';
import { modelWarnings } from '../evaluation/warnings.ts';
import type { LeftOut } from '../left-out.ts';
import type { Pipeline } from '../pipeline/types.ts';
import type { Plan } from '../plan/plan.ts';
import type { Fitted, JobResult, Tally } from './job.ts';
import type { Sample } from './sample.ts';

/** Each group counts as one row of its total weight, so the definitions are those of a local run. */
function evaluateTally(task: Target, tally: Tally): Omit<Evaluation, 'rows'> {
  if ('metrics' in tally) return tally;
  const { groups, logLoss } = tally;
  const column = (at: number): Float64Array => Float64Array.from(groups, (group) => group[at]);
  const binary = task.task === 'classification' && task.classes.length === 2;
  const probability = binary ? Float64Array.from(groups.flatMap(([, , score]) => [1 - score, score])) : undefined;
  const outcomes = { rows: groups.length, label: column(0), prediction: column(1), probability, weight: column(3) };
  const evaluation = evaluate(task, outcomes);
  // The groups' scores may be rounded, and among more than two classes there are none.
  return { ...evaluation, metrics: { ...evaluation.metrics, ...(logLoss != null && { logLoss }) } };
}

function sideOf(sample: Sample, heldOut: boolean): RowList {
  return filterRows(allRows(sample.inputs.rows), (row) => sample.heldOut[row] === Number(heldOut));
}

function sampledOutcomes(sample: Sample, rows: RowList): Outcomes {
  const [label, prediction, weight] = [sample.label, sample.prediction, sample.weight].map((values) =>
    pickNumbers(values, rows),
  );
  const all = sample.probability;
  const classes = (all?.length ?? 0) / sample.inputs.rows;
  const probability =
    all &&
    new Float64Array(rows.length * classes).map(
      (_, at) => all[rows[Math.floor(at / classes)] * classes + (at % classes)],
    );
  return { rows: rows.length, label, prediction, probability, weight };
}

/** With the histogram scaled up from the sample to all `total` rows. */
function sampledResiduals(outcomes: Outcomes, total: number): Residuals {
  const { points, histogram } = residualsOf(outcomes);
  return {
    points,
    histogram: histogram.map((bin) => ({ ...bin, count: Math.round((bin.count * total) / outcomes.rows) })),
  };
}

function sampledOverTime(target: Target, plan: Plan, { timeType }: Fitted, sample: Sample): RunReport['overTime'] {
  const { time } = sample;
  if (!plan.time || !timeType || !time) return undefined;
  const [train, test] = [false, true]
    .map((heldOut) => sideOf(sample, heldOut))
    .map((rows) => ({ ...sampledOutcomes(sample, rows), time: pickNumbers(time, rows) }));
  const type = timeType === 'decimal' ? 'double' : timeType;
  return overTimeOf(target, { name: plan.time.text, type }, train, test.rows > 0 ? test : undefined);
}

/** The rows that were left out at each step that the driver reached. */
export function leftOut({ broken, unlabelled, unusable, fitted }: JobResult): LeftOut {
  const unscored = fitted && { count: fitted.rows.unscored, examples: [{ reason: 'a value is missing or unseen' }] };
  return { broken, unlabelled, unusable, unscored };
}

/** Metrics are of all rows. Residuals, the plot against time and the calibration of many classes are of the sample. */
export function reportOf(
  target: Target,
  plan: Plan,
  fitted: Fitted,
  sample: Sample,
): Omit<RunReport, 'tuning' | 'rejected'> {
  const train = evaluateTally(target, fitted.train);
  const test = fitted.test ? evaluateTally(target, fitted.test) : undefined;
  const report = measuredReport(target, plan.label.text, train, test);
  const sampled = sampledOutcomes(sample, sideOf(sample, test !== undefined));
  const names = [naiveName(target), ...plan.baselines.keys()];
  return {
    ...report,
    baselines: fitted.baselines.map((tally, at) =>
      baselineOf(names[at], evaluateTally(target, tally), at === 0 ? train.confusion?.map(sum) : undefined),
    ),
    calibration: report.calibration ?? evaluate(target, sampled).calibration,
    residuals:
      target.task === 'regression' ? sampledResiduals(sampled, fitted.rows.test || fitted.rows.train) : undefined,
    overTime: sampledOverTime(target, plan, fitted, sample),
    importance: fitted.importance,
  };
}

/** A sample lacks categories that training saw, so no column is blamed unless it holds every training row. */
export function warningsOf(
  report: RunReport,
  pipeline: Pipeline,
  plan: Plan,
  fitted: Fitted,
  sample: Sample,
): string[] {
  const split = { train: sideOf(sample, false), test: sideOf(sample, true) };
  const whole = split.train.length === fitted.rows.train;
  const features = whole ? deriveFeatures(plan, sample.inputs).features : { rows: 0, columns: new Map() };
  return modelWarnings(report, fitted.rows, { pipeline, plan, features, split });
}
