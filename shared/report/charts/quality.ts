import * as Plot from '@observablehq/plot';
import { headlineMetric, type ModelQuality } from '../../catalog/predictions/quality.ts';
import { type Chart, seriesColor } from './chart.ts';

/** Each model's live figure by day, against its figure at training. */
export function qualityChart(models: readonly ModelQuality[]): Chart {
  const metric = headlineMetric(models[0].metrics);
  const marks = models.flatMap(({ days, training }, series) => {
    const points = days.map(({ day, metrics }) => ({ day: new Date(day), value: metrics[metric] }));
    const [place, colour] = [{ x: 'day', y: 'value' }, seriesColor(series)];
    return [
      Plot.ruleY([training?.[metric] ?? []].flat(), { stroke: colour, strokeDasharray: '4 4' }),
      Plot.line(points, { ...place, stroke: colour, strokeWidth: 2 }),
      Plot.dot(points, { ...place, fill: colour, r: 3 }),
    ];
  });
  return {
    title: `Live ${metric} by day`,
    caption: 'A dashed line is the same model on its test rows, at training.',
    legend: models.map(({ model }, series) => ({ label: model, series })),
    options: {
      x: { type: 'utc', label: null, ticks: 5 },
      y: { label: metric, grid: true, zero: true, nice: true },
      marks,
    },
  };
}
