import * as Plot from '@observablehq/plot';
import type { RunReport, Tuning } from '../../model/metrics/run-report.ts';
import { type MetricName, smallerIsBetter } from '../../model/metrics/types.ts';
import type { Comparison } from '../comparison.ts';
import { metricTitle, parametersText, percent, score } from '../format.ts';
import { barOptions } from './bars.ts';
import { ACCENT, type Chart, categoryAxis, MUTED } from './chart.ts';
import { type Curve, confusionChart, precisionRecallChart, residualCharts, rocChart } from './evaluation.ts';
import { calibrationChart, learningCurveChart, overTimeCharts, thresholdChart } from './findings.ts';

const MAX_FEATURES = 15;
const MAX_TRIALS = 25;

/** A classifier's curves, confusion matrix and calibration, or a regression's residuals; then how it learnt and lasts. */
export function evaluationCharts(report: RunReport): Chart[] {
  const {
    curves,
    confusion,
    classes = [],
    residuals,
    label,
    thresholds,
    calibration,
    learningCurve,
    overTime,
  } = report;
  return [
    curves && [
      rocChart([{ label, points: curves.roc }]),
      precisionRecallChart([{ label, points: curves.precisionRecall }]),
    ],
    thresholds && thresholdChart(thresholds),
    calibration && calibrationChart(calibration, report.positive),
    overTime && overTimeCharts(overTime, report),
    confusion && confusionChart(classes.map(String), confusion),
    residuals && residualCharts(residuals, label),
    learningCurve && learningCurveChart(learningCurve),
  ].flatMap((charts) => charts ?? []);
}

export function importanceChart(importance: RunReport['importance']): Chart {
  const bar = (label: string, value: number) => ({ label, value, text: percent(value) });
  const bars = importance.slice(0, MAX_FEATURES).map((entry) => bar(entry.feature, entry.importance));
  const rest = importance.slice(MAX_FEATURES);
  const others = {
    ...bar(
      `${rest.length} more`,
      rest.reduce((sum, entry) => sum + entry.importance, 0),
    ),
    muted: true,
  };
  return {
    title: 'Feature importance',
    caption: 'Shares of the whole. They show what the model leans on, not what causes the label.',
    options: barOptions(rest.length > 0 ? [...bars, others] : bars),
  };
}

/** Trials with their positions, the best first. */
export function rankedTrials({ trials, metric }: Tuning): (Tuning['trials'][number] & { at: number })[] {
  const direction = smallerIsBetter(metric) ? 1 : -1;
  return trials.map((trial, at) => ({ ...trial, at })).sort((a, b) => direction * (a.mean - b.mean));
}

export function tuningChart(tuning: Tuning): Chart {
  const trials = rankedTrials(tuning)
    .slice(0, MAX_TRIALS)
    .map((trial, y) => ({ ...trial, y }));
  const { scale, room } = categoryAxis(trials.map(({ at }) => `Trial ${at + 1}`));
  const mean = { x: 'mean', y: 'y', r: 5, title: (trial: (typeof trials)[number]) => parametersText(trial.parameters) };
  return {
    title: trials.length < tuning.trials.length ? `The best ${trials.length} trials` : 'Trials',
    caption: 'Small dots are folds and large ones their mean. The coloured trial was chosen.',
    options: {
      height: trials.length * 28 + 56,
      marginTop: 6,
      marginLeft: room,
      x: { label: metricTitle(tuning.metric), grid: true, nice: true, ticks: 5, inset: 8 },
      y: scale,
      marks: [
        Plot.ruleY(trials, {
          y: 'y',
          x1: ({ folds }) => Math.min(...folds),
          x2: ({ folds }) => Math.max(...folds),
          stroke: MUTED,
        }),
        Plot.dot(
          trials.flatMap(({ folds, y }) => folds.map((x) => ({ x, y }))),
          { x: 'x', y: 'y', r: 2.5, fill: MUTED },
        ),
        Plot.dot(trials, { ...mean, fill: MUTED }),
        Plot.dot(
          trials.filter(({ at }) => at === tuning.best),
          { ...mean, r: 6, fill: ACCENT },
        ),
      ],
    },
  };
}

const CHARTED_METRICS = ['areaUnderROC', 'accuracy', 'rmse', 'r2'];

/** `reports` are in the order of the comparison's runs. */
export function comparisonCharts({ runs, metrics }: Comparison, reports: readonly (RunReport | undefined)[]): Chart[] {
  const split = metrics.some((row) => row.split === 'test') ? 'test' : 'train';
  const charts: Chart[] = metrics
    .filter((row) => row.split === split && CHARTED_METRICS.includes(row.name))
    .map(({ name, values }) => ({
      title: `${metricTitle(name)}, ${split}`,
      caption: `${smallerIsBetter(name as MetricName) ? 'Lower' : 'Higher'} is better.`,
      options: barOptions(
        values.flatMap((value, series) =>
          value === null ? [] : { label: runs[series].label, value, text: score(value), series },
        ),
      ),
    }));
  const curves = (kind: 'roc' | 'precisionRecall'): Curve[] =>
    reports.flatMap((report, series) =>
      report?.curves && report.evaluatedOn === split
        ? { label: runs[series].label, points: report.curves[kind], series }
        : [],
    );
  return curves('roc').length === 0
    ? charts
    : [...charts, rocChart(curves('roc')), precisionRecallChart(curves('precisionRecall'))];
}
