import * as Plot from '@observablehq/plot';
import type { LabelProfile, Relation } from '../data-profile.ts';
import { classText } from '../findings.ts';
import { counted, figure, percent } from '../format.ts';
import { ACCENT, type Chart, categoryAxis, INK, MUTED, seriesColor, tickText } from './chart.ts';

const WIDTH = 380;

/** The label in each group of a column's rows: the share of one class, the shares of several, or its mean. */
export function relationChart({ classes, positive, overall, name }: LabelProfile, { column, groups }: Relation): Chart {
  const { scale, room } = categoryAxis(
    groups.map(({ group }) => group),
    20,
  );
  const y = (_: unknown, at: number): number => at;
  const frame = {
    width: WIDTH,
    height: groups.length * 22 + 30,
    marginTop: 4,
    marginBottom: 26,
    marginLeft: room,
    marginRight: 68,
    y: { ...scale, padding: 0.25 },
    color: { type: 'identity' as const },
  };
  const counts = Plot.text(groups, {
    y,
    text: ({ count }) => `n = ${tickText(count)}`,
    frameAnchor: 'right',
    textAnchor: 'start',
    dx: 8,
    fillOpacity: 0.75,
    fontSize: 11,
  });
  const shares = { label: null, ticks: 4, tickFormat: percent };
  if (classes && positive === undefined) {
    const parts = groups.flatMap(({ group, values }, at) =>
      values.map((share, series) => ({
        at,
        share,
        fill: seriesColor(series),
        title: `${group}: ${percent(share)} ${classes[series]}`,
      })),
    );
    return {
      title: column,
      legend: classes.map((value, series) => ({ label: classText(value), series })),
      options: {
        ...frame,
        x: { ...shares, ticks: [0, 0.5, 1] },
        marks: [Plot.barX(parts, { x: 'share', y: 'at', fill: 'fill', title: 'title' }), counts],
      },
    };
  }
  const shown = classes?.indexOf(positive ?? '') ?? 0;
  const x = ({ values }: Relation['groups'][number]): number => values[shown];
  const text = classes ? percent : figure;
  const title = (own: Relation['groups'][number]): string =>
    `${own.group}: ${text(x(own))} ${classes ? positive : `mean ${name}`}, over ${counted(own.count, 'row')}`;
  // A mean need not be near zero, so it is drawn as a dot on a stem from the mean of all rows.
  const marks = classes
    ? [Plot.barX(groups, { x, y, fill: ACCENT, rx: 2, title })]
    : [
        Plot.ruleY(groups, { y, x1: overall[0], x2: x, stroke: MUTED }),
        Plot.dot(groups, { x, y, r: 4.5, fill: ACCENT, title }),
      ];
  return {
    title: column,
    options: {
      ...frame,
      x: { ...(classes ? shares : { label: null, ticks: 3, tickFormat: tickText, inset: 6 }), grid: true },
      marks: [
        ...marks,
        Plot.ruleX([overall[shown]], { stroke: INK, strokeOpacity: 0.6, strokeDasharray: '3 3' }),
        counts,
      ],
    },
  };
}
