// Charts of how a model's probabilities, thresholds and errors behave.
import * as Plot from '@observablehq/plot';
import type { LearningCurve, OverTime, Period, RunReport } from '../../model/metrics/run-report.ts';
import type { CalibrationBin, ThresholdMetrics, Thresholds } from '../../model/metrics/types.ts';
import { classText } from '../findings.ts';
import { counted, figure, metricTitle, percent, score, shorten, stepText, valueText } from '../format.ts';
import { ACCENT, type Chart, INK, MUTED, seriesColor, tickText } from './chart.ts';

const UNIT = { domain: [0, 1], grid: true, ticks: 5 };
const GUIDE = { stroke: MUTED, strokeDasharray: '4 4' };
const Z_95 = 1.96;
const STEEP_FALL = 20;

const legendOf = (labels: readonly string[]): Chart['legend'] => labels.map((label, series) => ({ label, series }));

/** Wilson's interval, which stays within 0 and 1 however few the rows. */
function intervalOf({ observed, rows }: CalibrationBin): [low: number, high: number] {
  const pull = Z_95 ** 2 / rows;
  const half = Math.sqrt(pull * observed * (1 - observed) + pull ** 2 / 4);
  return [(observed + pull / 2 - half) / (1 + pull), (observed + pull / 2 + half) / (1 + pull)];
}

export function calibrationChart(bins: CalibrationBin[], positive: unknown): Chart {
  const [x, y] =
    positive === undefined
      ? ['Probability of the predicted class', 'Share that were right']
      : [`Probability of ${classText(positive)}`, 'Observed share'];
  const title = ({ predicted, observed, rows }: CalibrationBin): string =>
    `${counted(rows, 'row')}: ${percent(predicted)} predicted, ${percent(observed)} observed`;
  return {
    title: 'Calibration',
    caption:
      'On the dashed line, probabilities mean what they say. Bars are 95% intervals; larger dots hold more rows.',
    options: {
      x: { ...UNIT, label: x },
      y: { ...UNIT, label: y },
      r: { range: [2.5, 8] },
      marks: [
        Plot.line([0, 1], { x: (end) => end, y: (end) => end, ...GUIDE }),
        Plot.ruleX(bins, {
          x: 'predicted',
          y1: (bin) => intervalOf(bin)[0],
          y2: (bin) => intervalOf(bin)[1],
          stroke: ACCENT,
          strokeOpacity: 0.45,
        }),
        Plot.line(bins, { x: 'predicted', y: 'observed', stroke: ACCENT, strokeWidth: 2 }),
        Plot.dot(bins, { x: 'predicted', y: 'observed', r: 'rows', fill: ACCENT, title }),
      ],
    },
  };
}

export function thresholdChart({ table, bestF1, leastCost }: Thresholds): Chart {
  const best = [bestF1, ...(leastCost ? [leastCost] : [])].filter(({ threshold }) => threshold <= 1);
  const rows = [...table, ...best].sort((a, b) => a.threshold - b.threshold);
  // Where no row is called positive, there is no precision to draw.
  const precision = (row: ThresholdMetrics): number | undefined =>
    row.truePositives + row.falsePositives > 0 ? row.precision : undefined;
  const cheapest = leastCost ? ` The dotted one, at ${leastCost.threshold}, has the least cost.` : '';
  return {
    title: 'By threshold',
    caption: `The dashed line, at ${bestF1.threshold}, has the best F1 on these rows.${cheapest}`,
    legend: legendOf(['F1', 'Precision', 'Recall']),
    options: {
      x: { ...UNIT, label: 'Threshold' },
      y: { ...UNIT, label: null },
      marginTop: 12,
      height: 314,
      marks: [
        best.map((row) =>
          Plot.ruleX([row.threshold], row === bestF1 ? GUIDE : { stroke: INK, strokeDasharray: '1 3' }),
        ),
        ['f1', precision, 'recall'].map((y, series) =>
          Plot.line(rows, { x: 'threshold', y, stroke: seriesColor(series), strokeWidth: 2 }),
        ),
      ],
    },
  };
}

export function learningCurveChart({ by, loss, points, chosen }: LearningCurve): Chart {
  const names = { heldOut: by === 'rows' ? 'Test rows' : 'Validation rows', train: 'Training rows' };
  const sides = (['heldOut', 'train'] as const).filter((side) => points.some((point) => point[side] !== undefined));
  const captions = {
    rows: 'The model, refitted on parts of the training rows. While the test loss still falls, more rows would help.',
    trees: `The loss as trees were added.${chosen === undefined ? '' : ' The dashed line marks the amount of boosting that validation chose.'}`,
  };
  const title = metricTitle(loss);
  const losses = points.flatMap((point) => sides.flatMap((side) => point[side] ?? []));
  // The first trees can have many times the final loss, which would flatten the part that matters.
  const steep = Math.min(...losses) > 0 && Math.max(...losses) > STEEP_FALL * Math.min(...losses);
  return {
    title: 'Learning curve',
    caption: captions[by],
    legend: legendOf(sides.map((side) => names[side])),
    options: {
      height: 314,
      x:
        by === 'rows'
          ? {
              label: 'Training rows',
              // A log scale would leave some of these ticks without a label.
              type: 'symlog',
              ticks: points.map(({ at }) => at),
              tickFormat: figure,
              inset: 12,
              grid: true,
            }
          : { label: 'Trees', ticks: 6, grid: true },
      y: {
        label: title[0].toUpperCase() + title.slice(1),
        grid: true,
        ticks: 5,
        tickFormat: tickText,
        ...(steep ? { type: 'log' } : { nice: true }),
      },
      marks: [
        chosen === undefined ? null : Plot.ruleX([chosen], GUIDE),
        sides.map((y, series) => [
          Plot.line(points, { x: 'at', y, stroke: seriesColor(series), strokeWidth: 2 }),
          by === 'rows'
            ? Plot.dot(points, { x: 'at', y, r: 3.5, fill: seriesColor(series), title: (point) => score(point[y]) })
            : null,
        ]),
      ],
    },
  };
}

type Series = 'actual' | 'predicted' | 'error';

function timeOptions({ column, type, step, periods }: OverTime, label: string, series: Series[]): Chart['options'] {
  const tested = periods.filter(({ heldOut }) => heldOut);
  const middle = ({ from }: Period): number => from + step / 2;
  const title = (y: Series) => (period: Period) =>
    `From ${valueText({ type }, period.from)}: ${figure(period[y])}, over ${counted(period.rows, 'row')}`;
  const held = tested.length > 0 ? [[tested[0].from, tested[tested.length - 1].from + step]] : [];
  return {
    height: series.length > 1 ? 314 : 340,
    x: { label: shorten(column, 60), ticks: 6, ...(type === 'double' ? { tickFormat: tickText } : { type: 'utc' }) },
    y: {
      label: shorten(label, 60),
      grid: true,
      nice: true,
      ticks: 5,
      tickFormat: tickText,
      zero: series[0] === 'error',
    },
    marginBottom: type === 'double' ? 42 : 52,
    marks: [
      Plot.rectX(held, { x1: '0', x2: '1', fill: MUTED, fillOpacity: 0.15 }),
      series.map((y, at) => [
        Plot.line(periods, { x: middle, y, z: 'heldOut', stroke: seriesColor(at), strokeWidth: 1.5 }),
        Plot.dot(periods, { x: middle, y, r: 1.75, fill: seriesColor(at), title: title(y) }),
      ]),
    ],
  };
}

export function overTimeCharts(overTime: OverTime, { task, label, positive }: RunReport): Chart[] {
  const { periods, step, type } = overTime;
  const shaded = periods.some(({ heldOut }) => heldOut) ? ' The shaded stretch was held out for testing.' : '';
  const caption = `Each point is the mean over ${type === 'double' ? `a step of ${figure(step)}` : stepText(step)}.${shaded}`;
  const values = positive === undefined ? label : `Share of ${classText(positive)}`;
  const both = {
    title: 'Actual and predicted over time',
    caption,
    legend: legendOf(['Actual', 'Predicted']),
    options: timeOptions(overTime, values, ['actual', 'predicted']),
  };
  const errors = timeOptions(overTime, task === 'regression' ? metricTitle('mae') : 'Share of rows wrong', ['error']);
  return [...(periods[0]?.actual === undefined ? [] : [both]), { title: 'Error over time', caption, options: errors }];
}
