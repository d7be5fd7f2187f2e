import * as Plot from '@observablehq/plot';
import {
  type Box,
  type BoxPlot,
  type ColumnProfile,
  type DataProfile,
  type Histogram,
  isTime,
  type ScatterPlot,
} from '../data-profile.ts';
import { counted, percent, shorten, valueText } from '../format.ts';
import { type Bar, barOptions } from './bars.ts';
import { ACCENT, type Chart, categoryAxis, MUTED, SURFACE, tickText } from './chart.ts';

const SMALL = 340;

function axisOf({ columns }: DataProfile, name: string): Plot.ScaleOptions {
  const time = columns.some((column) => column.name === name && isTime(column.type));
  return {
    label: shorten(name, 60),
    grid: true,
    ticks: 6,
    ...(time ? { type: 'utc' } : { nice: true, tickFormat: tickText }),
  };
}

function histogramChart(column: ColumnProfile, { bins, below, above }: Histogram): Chart {
  const text = (value?: number) => valueText(column, value);
  // A bar for a single whole number stands over it.
  const single = column.type === 'integer' && bins[0].to - bins[0].from === 1;
  const shift = single ? 0.5 : 0;
  const ticks = single && bins.length <= 12 && bins[0].from < 1000 ? bins.map((bin) => bin.from) : 4;
  const span = isTime(column.type) ? `${text(column.summary?.min)} to ${text(column.summary?.max)}` : undefined;
  const tails = [
    below && `${counted(below, 'row')} below ${text(bins[0].from)}`,
    above && `${counted(above, 'row')} from ${text(bins[bins.length - 1].to)} up`,
  ].filter(Boolean);
  return {
    title: column.name,
    caption: tails.length > 0 ? `Not drawn: ${tails.join(' and ')}.` : span,
    options: {
      width: SMALL,
      height: 180,
      marginTop: 10,
      marginLeft: 40,
      marginBottom: isTime(column.type) ? 38 : 24,
      x: { label: null, ticks, ...(isTime(column.type) ? { type: 'utc' } : { tickFormat: tickText }) },
      y: {
        label: null,
        grid: true,
        ticks: 4,
        tickSize: 0,
        tickFormat: (count: number) =>
          Number.isInteger(count) ? count.toLocaleString('en-US', { notation: 'compact' }) : '',
      },
      marks: [
        Plot.rectY(
          bins.filter((bin) => bin.count > 0),
          {
            x1: (bin) => bin.from - shift,
            x2: (bin) => bin.to - shift,
            y: 'count',
            fill: ACCENT,
            insetLeft: 0.5,
            insetRight: 0.5,
            insetTop: -0.75,
            title: (bin) => `${text(bin.from)}${single ? '' : ` up to ${text(bin.to)}`}: ${counted(bin.count, 'row')}`,
          },
        ),
        Plot.ruleY([0], { stroke: MUTED }),
      ],
    },
  };
}

/** A histogram, or the most frequent values. Undefined for a column with nothing to draw. */
export function distributionChart(column: ColumnProfile, rows: number): Chart | undefined {
  if (column.histogram) return histogramChart(column, column.histogram);
  if (!column.top) return undefined;
  const bar = (label: string, count: number): Bar => ({ label, value: count, text: percent(count / rows) });
  const rest = rows - column.missing - column.top.reduce((sum, { count }) => sum + count, 0);
  return {
    title: column.name,
    caption: rest > 0 ? `Other values make up ${percent(rest / rows)} of the rows.` : undefined,
    options: barOptions(
      column.top.map(({ value, count }) => bar(value === '' ? '(empty)' : value, count)),
      SMALL,
    ),
  };
}

export function boxChart(profile: DataProfile, { value, by, boxes, omitted }: BoxPlot): Chart {
  const { scale, room } = categoryAxis(
    boxes.map((box) => box.group),
    18,
  );
  const y = (_: Box, at: number) => at;
  const [low, high] = [Math.min(...boxes.map((box) => box.low)), Math.max(...boxes.map((box) => box.high))];
  // An extreme far beyond the whiskers would flatten every box.
  const isNear = (x: number) => high === low || (x >= low - 3 * (high - low) && x <= high + 3 * (high - low));
  const extremes = boxes.flatMap((box, at) =>
    [box.min, box.max].filter((x) => x < box.low || x > box.high).map((x) => ({ x, at })),
  );
  const column = profile.columns.find(({ name }) => name === value) ?? { type: 'double' as const };
  const title = (box: Box) =>
    `${box.group}: ${counted(box.count, 'row')}, median ${valueText(column, box.median)}, from ${valueText(column, box.min)} to ${valueText(column, box.max)}`;
  const captions = [
    extremes.some(({ x }) => !isNear(x)) && 'Some extremes lie off the chart.',
    omitted > 0 && `Smaller groups, with ${counted(omitted, 'row')}, are not drawn.`,
  ];
  return {
    title: `${value} by ${by}`,
    caption: captions.filter(Boolean).join(' ') || undefined,
    options: {
      height: Math.max(boxes.length * (boxes.length > 8 ? 22 : 34), 90) + 52,
      marginTop: 6,
      marginLeft: room,
      marginRight: 84,
      x: axisOf(profile, value),
      y: { ...scale, padding: 0.35 },
      marks: [
        Plot.ruleY(boxes, { y, x1: 'low', x2: 'high', stroke: MUTED, strokeWidth: 1.5 }),
        Plot.barX(boxes, { y, x1: 'q1', x2: 'q3', fill: SURFACE }),
        Plot.barX(boxes, { y, x1: 'q1', x2: 'q3', fill: ACCENT, fillOpacity: 0.25, stroke: ACCENT, title }),
        Plot.tickX(boxes, { y, x: 'median', stroke: ACCENT, strokeWidth: 3 }),
        Plot.dot(
          extremes.filter(({ x }) => isNear(x)),
          { x: 'x', y: 'at', r: 2.5, stroke: MUTED },
        ),
        Plot.text(boxes, {
          y,
          text: (box) => `n = ${tickText(box.count)}`,
          frameAnchor: 'right',
          textAnchor: 'start',
          dx: 14,
          fillOpacity: 0.75,
        }),
      ],
    },
  };
}

export function scatterChart(profile: DataProfile, { x, y, points, correlation, omitted }: ScatterPlot): Chart {
  const most = Math.max(2, ...points.map(([, , count]) => count));
  const weight = ([, , count]: number[]) => Number((0.25 + 0.75 * (Math.log(count) / Math.log(most)) ** 2).toFixed(2));
  const captions = [
    correlation !== null && `Correlation ${correlation.toFixed(2)}.`,
    omitted > 0 && `Not drawn: ${counted(omitted, 'far-off row')}.`,
  ];
  return {
    title: `${y} against ${x}`,
    caption: captions.filter(Boolean).join(' ') || undefined,
    options: {
      x: axisOf(profile, x),
      y: axisOf(profile, y),
      opacity: { type: 'identity' },
      marks: [Plot.dot(points, { x: '0', y: '1', r: 2.6, fill: ACCENT, fillOpacity: weight })],
    },
  };
}
