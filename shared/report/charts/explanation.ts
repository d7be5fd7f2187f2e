import * as Plot from '@observablehq/plot';
import type { MeanContributions } from '../../model/metrics/run-report.ts';
import type { Explanation } from '../../model/pipeline/types.ts';
import { figure } from '../format.ts';
import { barOptions } from './bars.ts';
import { type Chart, categoryAxis, MUTED, seriesColor } from './chart.ts';

const MAX_FIELDS = 12;

export function contributionsChart({ scale, rows, fields }: MeanContributions): Chart {
  const bars = fields
    .slice(0, MAX_FIELDS)
    .map(({ field, mean }) => ({ label: field, value: mean, text: figure(mean) }));
  return {
    title: 'Mean contributions',
    caption: `How far each field moves the ${scale}, either way, over ${figure(rows)} rows.`,
    options: barOptions(bars),
  };
}

/** From the base to one row's raw output, the largest step first. */
export function waterfallChart({ scale, base, contributions }: Explanation): Chart {
  const ranked = Object.entries(contributions)
    .filter(([, value]) => value !== 0)
    .sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]));
  const rest = ranked.splice(MAX_FIELDS);
  if (rest.length > 0) ranked.push([`${rest.length} more`, rest.reduce((sum, [, value]) => sum + value, 0)]);
  let total = base;
  const steps = ranked.map(([label, value]) => {
    total += value;
    return {
      label,
      from: total - value,
      to: total,
      text: `${value > 0 ? '+' : ''}${figure(value)}`,
      fill: seriesColor(value > 0 ? 1 : 0),
    };
  });
  const end = (label: string, value: number) => ({ label, from: value, to: value, text: figure(value), fill: MUTED });
  const rows = [end('base', base), ...steps, end(scale, total)];
  const { scale: axis, room } = categoryAxis(rows.map(({ label }) => label));
  const y = (_: unknown, at: number): number => at;
  return {
    title: 'Why this prediction',
    caption: `Each field's contribution to the ${scale}, starting from the base.`,
    options: {
      height: rows.length * 24 + 44,
      marginTop: 4,
      marginLeft: room,
      marginRight: 64,
      x: { label: scale, grid: true },
      y: { ...axis, padding: 0.25 },
      color: { type: 'identity' },
      marks: [
        Plot.barX(rows, { x1: 'from', x2: 'to', y, fill: 'fill' }),
        Plot.tickX(rows, { x: 'to', y, stroke: 'fill', strokeWidth: 2 }),
        Plot.text(rows, { x: ({ from, to }) => Math.max(from, to), y, text: 'text', textAnchor: 'start', dx: 6 }),
      ],
    },
  };
}
