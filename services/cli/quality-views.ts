import { headlineMetric, type ModelQuality, type QualityReport } from '../../shared/catalog/predictions/quality.ts';
import { METRIC_NAMES, type MetricName, type Metrics } from '../../shared/model/metrics/types.ts';
import { figure, score } from '../../shared/report/format.ts';
import { formatTable } from './output.ts';

const SHOWN: readonly MetricName[] = ['areaUnderROC', 'logLoss', 'accuracy', 'f1', 'rmse', 'mae', 'r2'];
const DAYS_SHOWN = 14;
const BAR_WIDTH = 20;

function describeCounts({ matched, unmatched, late, corrected, repeated, unusable }: QualityReport): string {
  const others = Object.entries({
    late,
    corrected,
    'scored more than once': repeated,
    'with no key or label': unusable,
  });
  const counts = [['matched', matched], ['unmatched', unmatched], ...others.filter(([, count]) => count > 0)] as const;
  return `Outcomes: ${counts.map(([what, count]) => `${figure(Number(count))} ${what}`).join(', ')}`;
}

function describeModels(models: ModelQuality[]): string {
  const names = METRIC_NAMES.filter((name) => SHOWN.includes(name) && models.some(({ metrics }) => name in metrics));
  const cells = (metrics: Metrics): string[] => names.map((name) => score(metrics[name]));
  const rows = models.flatMap(({ model, roles, rows, metrics, training }) => [
    [model, roles.join(', '), figure(rows), ...cells(metrics)],
    ...(training ? [['', 'at training', '', ...cells(training)]] : []),
  ]);
  return formatTable([['MODEL', 'AS', 'ROWS', ...names], ...rows]);
}

/** One figure for each day and model, with a bar. */
function describeDays(models: ModelQuality[]): string {
  const metric = headlineMetric(models[0].metrics);
  const all = models.flatMap(({ days }) => days);
  const days = [...new Set(all.map(({ day }) => day))].sort().slice(-DAYS_SHOWN);
  const full = metric === 'accuracy' ? 1 : Math.max(...all.map(({ metrics }) => metrics[metric] ?? 0)) || 1;
  const cell = ({ days: own }: ModelQuality, wanted: string): string => {
    const value = own.find(({ day }) => day === wanted)?.metrics[metric];
    return value === undefined ? '' : `${score(value)} ${'█'.repeat(Math.round((BAR_WIDTH * value) / full))}`;
  };
  const rows = days.map((day) => [day, ...models.map((model) => cell(model, day))]);
  return formatTable([[metric, ...models.map(({ model }) => model)], ...rows]);
}

export function describeQuality(report: QualityReport): string {
  const { models, data } = report;
  const tables = models.length > 0 ? [describeModels(models), describeDays(models)] : [];
  return [describeCounts(report), ...tables, ...(data ? [`Joined rows, to train on: ${data}`] : [])].join('\n\n');
}
