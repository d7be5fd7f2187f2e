import { invalid } from '../../../shared/base/errors.ts';
import { evaluate, type Outcomes } from '../../../shared/model/metrics/index.ts';
import type { Baseline } from '../../../shared/model/metrics/run-report.ts';
import type { Dataset } from '../data/dataset.ts';
import { encodeLabels } from '../data/labels.ts';
import { pickNumbers, type RowList } from '../data/rows.ts';

/** The training rows' most common class, or their mean label. */
function naivePrediction({ task, labels, weight, split }: Dataset): number {
  if (task.task === 'classification') {
    const totals = new Array<number>(task.classes.length).fill(0);
    for (const row of split.train) totals[labels[row]] += weight ? weight[row] : 1;
    return totals.indexOf(Math.max(...totals));
  }
  let [sum, total] = [0, 0];
  for (const row of split.train) {
    sum += labels[row] * (weight ? weight[row] : 1);
    total += weight ? weight[row] : 1;
  }
  return sum / total;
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
 * Measures the naive baseline and the named ones on the very rows that the model scored. Where a named one has no
 * answer it gives the naive one, so that no baseline gains by skipping hard rows.
 */
export function measureBaselines(
  data: Dataset,
  named: Map<string, Float64Array>,
  rows: RowList,
  scored: Outcomes,
): Baseline[] {
  const { task } = data;
  const naive = naivePrediction(data);
  const measure = (name: string, given?: Float64Array): Baseline => {
    const prediction = scored.prediction.map((own, at) => {
      if (Number.isNaN(own)) return own;
      return given === undefined || Number.isNaN(given[at]) ? naive : given[at];
    });
    const binary = task.task === 'classification' && task.classes.length === 2;
    const probability = binary ? scored.probability?.map((_, at) => Number(prediction[at >> 1] === at % 2)) : undefined;
    return { name, metrics: evaluate(task, { ...scored, prediction, probability }).metrics };
  };
  return [
    measure(task.task === 'classification' ? 'majority class' : 'mean'),
    ...[...named].map(([name, values]) => measure(name, pickNumbers(values, rows))),
  ];
}
