import { invalid } from '../../../shared/base/errors.ts';
import { evaluate } from '../../../shared/model/metrics/index.ts';
import type { RejectedRows, RunReport } from '../../../shared/model/metrics/run-report.ts';
import type { Model } from '../../../shared/model/pipeline/types.ts';
import type { Dataset } from '../data/dataset.ts';
import { describeProblems } from '../data/rejects.ts';
import { measureBaselines } from './baselines.ts';
import { scoreRows } from './outcomes.ts';
import { residualsOf } from './residuals.ts';

export interface Assessment {
  report: Omit<RunReport, 'importance' | 'tuning' | 'rejected'>;
  /** Test rows that the model refused, as it would refuse them in a request. */
  unscored: RejectedRows;
}

/** Measures a sealed model from its raw inputs, just as the scorer will run it. */
export function assess(model: Model, data: Dataset, baselines: Map<string, Float64Array>): Assessment {
  const { task, split, inputs } = data;
  const heldOut = split.test.length > 0;
  const train = heldOut ? evaluate(task, scoreRows(model, data, inputs, split.train)) : undefined;
  const rows = heldOut ? split.test : split.train;
  const scored = scoreRows(model, data, inputs, rows);
  const { metrics, curves, confusion, rows: counted } = evaluate(task, scored);
  if (counted === 0) {
    const [{ column, message }] = scored.problems;
    throw invalid('no_rows', `The model can score none of the ${rows.length} test rows. In "${column}", ${message}.`);
  }
  return {
    report: {
      ...task,
      label: data.plan.label.text,
      evaluatedOn: heldOut ? 'test' : 'train',
      metrics: train ? { train: train.metrics, test: metrics } : { train: metrics },
      baselines: measureBaselines(data, baselines, rows, scored),
      curves,
      confusion,
      residuals: task.task === 'regression' ? residualsOf(scored) : undefined,
    },
    unscored: { count: scored.problems.length, examples: describeProblems(inputs, scored.problems) },
  };
}
