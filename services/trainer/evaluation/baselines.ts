import { invalid } from '../../../shared/base/errors.ts';
import { sum } from '../../../shared/base/sum.ts';
import { type Evaluation, evaluate, type Outcomes, type Target } from '../../../shared/model/metrics/index.ts';
import { logLossOf } from '../../../shared/model/metrics/probabilities.ts';
import type { Baseline } from '../../../shared/model/metrics/run-report.ts';
import type { Dataset } from '../data/dataset.ts';
import { encodeLabels } from '../data/labels.ts';
import { pickNumbers, type RowList } from '../data/rows.ts';
import { classTotals } from './class-weights.ts';

/** The training rows' most common class, or their mean label. */
function naivePrediction(data: Dataset): number {
  const { task, labels, weight, split } = data;
  if (task.task === 'classification') {
    const totals = classTotals(data, task.classes.length, split.train);
    return totals.indexOf(Math.max(...totals));
  }
  let [amount, total] = [0, 0];
  for (const row of split.train) {
    amount += labels[row] * (weight ? weight[row] : 1);
    total += weight ? weight[row] : 1;
  }
  return amount / total;
}

/** Each named baseline's prediction for every row, or NaN. Refuses one that never gives a possible label. */
export function encodeBaselines({ task, baselines, inputs }: Dataset): Map<string, Float64Array> {
  const limit = task.task === 'classification' ? task.classes.length : Number.POSITIVE_INFINITY;
  const encoded = new Map<string, Float64Array>();
  for (const [name, column] of baselines) {
    const values = encodeLabels(task, column, inputs.rows).map((value) =>
      Math.abs(value) < limit ? value : Number.NaN,
    );
    if (values.every(Number.isNaN)) {
      const wanted = task.task === 'classification' ? `one of the classes ${JSON.stringify(task.classes)}` : 'a number';
      throw invalid('invalid_baseline', `The baseline "${name}" never gives ${wanted}.`);
    }
    encoded.set(name, values);
  }
  return encoded;
}

/**
 * A baseline names a class and gives no probability, so it has no log loss of its own. The naive one is given that of
 * always answering with the classes' shares of the training rows, whose totals are `trained`.
 */
export function baselineOf(name: string, measured: Omit<Evaluation, 'rows'>, trained?: number[]): Baseline {
  const { logLoss: _, ...metrics } = measured.metrics;
  const tested = measured.perClass?.map(({ support }) => support) ?? [];
  if (!trained || sum(tested) === 0) return { name, metrics };
  const total = sum(trained);
  const logLoss = sum(tested.map((support, at) => support * logLossOf(trained[at] / total))) / sum(tested);
  return { name, metrics: { ...metrics, logLoss } };
}

export function naiveName({ task }: Target): string {
  return task === 'classification' ? 'majority class' : 'mean';
}

/**
 * Measures the naive baseline and the named ones on the very rows that the model scored. Where a named one has no
 * answer it gives the naive one, so that no baseline gains by skipping hard rows.
 */
export function measureBaselines(
  data: Dataset,
  { target, baselines }: { target: Target; baselines: Map<string, Float64Array> },
  rows: RowList,
  scored: Outcomes,
): Baseline[] {
  const naive = naivePrediction(data);
  const classes = target.task === 'classification' ? target.classes.length : 0;
  const measure = (given?: Float64Array): Evaluation => {
    const prediction = scored.prediction.map((own, at) => {
      if (Number.isNaN(own)) return own;
      return given === undefined || Number.isNaN(given[at]) ? naive : given[at];
    });
    const probability =
      classes === 2 ? scored.probability?.map((_, at) => Number(prediction[at >> 1] === at % 2)) : undefined;
    return evaluate(target, { ...scored, prediction, probability });
  };
  return [
    baselineOf(naiveName(target), measure(), classes > 0 ? classTotals(data, classes, data.split.train) : undefined),
    ...[...baselines].map(([name, values]) => baselineOf(name, measure(pickNumbers(values, rows)))),
  ];
}
