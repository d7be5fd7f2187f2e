import { invalid } from '../../../shared/base/errors.ts';
import type { Frame, RowProblem } from '../../../shared/model/frame/types.ts';
import { evaluate, type Metrics, type Outcomes, type Target } from '../../../shared/model/metrics/index.ts';
import type { Model } from '../../../shared/model/pipeline/types.ts';
import type { Dataset } from '../data/dataset.ts';
import { classKey, encodeLabels } from '../data/labels.ts';
import { batchesOf, pickNumbers, type RowList } from '../data/rows.ts';
import { targetOf } from './target.ts';

export interface Scored extends Outcomes {
  /** Rows that got no prediction, by their place in the data set. */
  problems: RowProblem[];
}

/** Scores the listed rows of `frame`, which is the data set's inputs or its features, whichever the model reads. */
export function scoreRows(model: Model, data: Dataset, frame: Frame, rows: RowList): Scored {
  const { output } = model;
  const classes = output.task === 'classification' && output.probability !== undefined ? output.classes.length : 0;
  const scored: Scored = {
    rows: rows.length,
    label: pickNumbers(data.labels, rows),
    weight: data.weight && pickNumbers(data.weight, rows),
    prediction: new Float64Array(rows.length),
    probability: classes > 0 ? new Float64Array(rows.length * classes) : undefined,
    problems: [],
  };
  for (const { start, batch } of batchesOf(frame, rows)) {
    const { prediction, probability, problems } = model.score(batch);
    scored.prediction.set(prediction, start);
    if (probability) scored.probability?.set(probability, start * classes);
    for (const problem of problems) scored.problems.push({ ...problem, row: rows[start + problem.row] });
  }
  return scored;
}

/** Two models can be compared only on one positive class, whichever each was trained with. */
function withSamePositive(other: Target, own: Target): Target {
  if (other.task !== 'classification' || own.task !== 'classification') return other;
  const { positive } = own;
  if (positive === undefined) return other;
  return { ...other, positive: other.classes.find((value) => classKey(value) === classKey(positive)) };
}

/** How some other model does on a data set's test rows, and how many of them it could score. */
export function evaluateOther(model: Model, data: Dataset): { rows: number; metrics: Metrics } {
  const { output } = model;
  if (output.task !== data.task.task) {
    throw invalid('task_mismatch', `A ${output.task} model cannot be compared with a ${data.task.task} model.`);
  }
  const labels = encodeLabels(output, data.label, data.inputs.rows);
  const scored = scoreRows(model, { ...data, labels }, data.inputs, data.split.test);
  const { rows, metrics } = evaluate(withSamePositive(output, targetOf(data.task, data.pipeline)), scored);
  return { rows, metrics };
}
