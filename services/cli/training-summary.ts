import { METRIC_NAMES, type Metrics } from '../../shared/model/metrics/index.ts';
import type { Tuning } from '../../shared/model/metrics/run-report.ts';
import { score } from '../../shared/report/format.ts';
import type { TrainOutcome } from '../trainer/index.ts';
import { describeFindings } from './evaluation-views.ts';
import { formatTable } from './output.ts';

function describeTuning({ trials, best, metric }: Tuning): string {
  const { parameters, mean, folds } = trials[best];
  const chosen = Object.entries(parameters).map(([name, value]) => `${name}=${JSON.stringify(value)}`);
  return `Best of ${trials.length} trials: ${chosen.join(' ')} (${metric} ${score(mean)} over ${folds.length} folds)`;
}

/** A finished training for people: what was registered, the row counts, and the metrics beside the baselines. */
export function describeTraining({ result, report }: TrainOutcome): string {
  const { model, manifest, run, rows, metrics } = result;
  const columns: [string, Metrics][] = [['train', metrics.train]];
  if (rows.test > 0) columns.push(['test', metrics.test]);
  for (const baseline of report?.baselines ?? []) columns.push([baseline.name, baseline.metrics]);
  const lines = METRIC_NAMES.filter((name) => name in metrics.train).map((name) => [
    name,
    ...columns.map(([, values]) => score(values[name])),
  ]);
  const counts = Object.entries(rows).map(([name, count]) => `${count.toLocaleString('en-US')} ${name}`);
  return [
    `Registered ${model} (manifest ${manifest.slice(0, 12)}, run ${run})`,
    `Rows: ${counts.join(', ')}`,
    ...(report?.tuning ? [describeTuning(report.tuning)] : []),
    '',
    formatTable([['', ...columns.map(([name]) => name)], ...lines]),
    ...describeFindings(result),
  ].join('\n');
}
