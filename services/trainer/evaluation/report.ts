import { invalid } from '../../../shared/base/errors.ts';
import { type Evaluation, evaluate, type Target } from '../../../shared/model/metrics/index.ts';
import { positiveClassOf, type RejectedRows, type RunReport } from '../../../shared/model/metrics/run-report.ts';
import type { Model } from '../../../shared/model/pipeline/types.ts';
import type { Dataset } from '../data/dataset.ts';
import { describeProblems } from '../data/rejects.ts';
import { pickNumbers, type RowList } from '../data/rows.ts';
import { measureBaselines } from './baselines.ts';
import { type Scored, scoreRows } from './outcomes.ts';
import { overTimeOf, type TimedOutcomes } from './over-time.ts';
import { residualsOf } from './residuals.ts';

/** What a model will be measured by, settled before it is fitted. */
export interface EvaluationPlan {
  target: Target;
  /** Each named baseline's prediction for every row. */
  baselines: Map<string, Float64Array>;
}

export interface Assessment {
  report: Omit<RunReport, 'importance' | 'tuning' | 'rejected'>;
  /** Test rows that the model refused, as it would refuse them in a request. */
  unscored: RejectedRows;
}

/** The part of a report that follows from the two sides' evaluations, wherever the model was trained. */
export function measuredReport(
  target: Target,
  label: string,
  train: Omit<Evaluation, 'rows'>,
  test?: Omit<Evaluation, 'rows'>,
): Omit<Assessment['report'], 'baselines'> {
  const { curves, confusion, perClass, thresholds, calibration } = test ?? train;
  const classes = target.task === 'classification' ? { classes: [...target.classes], positive: target.positive } : {};
  return {
    task: target.task,
    label,
    classes: classes.classes,
    positive: positiveClassOf(classes),
    evaluatedOn: test ? 'test' : 'train',
    metrics: { train: train.metrics, ...(test && { test: test.metrics }) },
    ...{ curves, confusion, perClass, thresholds, calibration },
  };
}

function evaluateScored(target: Target, scored: Scored): Evaluation {
  const evaluation = evaluate(target, scored);
  if (evaluation.rows > 0) return evaluation;
  const [{ column, message }] = scored.problems;
  throw invalid('no_rows', `The model can score none of the ${scored.rows} test rows. In "${column}", ${message}.`);
}

/** Measures a sealed model from its raw inputs, just as the scorer will run it. */
export function assess(model: Model, data: Dataset, evaluation: EvaluationPlan): Assessment {
  const { split, inputs, time, plan } = data;
  const { target } = evaluation;
  const trained = scoreRows(model, data, inputs, split.train);
  const tested = split.test.length > 0 ? scoreRows(model, data, inputs, split.test) : undefined;
  const [rows, scored] = tested ? [split.test, tested] : [split.train, trained];
  const timed = (outcomes: Scored, side: RowList): TimedOutcomes => ({
    ...outcomes,
    time: pickNumbers(split.keys, side),
  });
  return {
    report: {
      ...measuredReport(target, plan.label.text, evaluate(target, trained), tested && evaluateScored(target, tested)),
      baselines: measureBaselines(data, evaluation, rows, scored),
      residuals: target.task === 'regression' ? residualsOf(scored) : undefined,
      overTime:
        time &&
        plan.time &&
        overTimeOf(
          target,
          { name: plan.time.text, type: time.type },
          timed(trained, split.train),
          tested && timed(tested, split.test),
        ),
    },
    unscored: { count: scored.problems.length, examples: describeProblems(inputs, scored.problems) },
  };
}
