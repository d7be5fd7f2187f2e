import * as Plot from '@observablehq/plot';
import { FEW_ROWS, type LabelProfile, type Relation } from '../data-profile.ts';
import { classText } from '../findings.ts';
import { counted, figure, percent } from '../format.ts';
import { ACCENT, type Chart, categoryAxis, INK, MUTED, seriesColor, tickText } from './chart.ts';

type Group = Relation['groups'][number];

const y = (_: unknown, at: number): number => at;
const opacityOf = ({ count }: Group): number => (count < FEW_ROWS ? 0.4 : 1);

/** A row for each group, with `note` to its right. */
function rowOptions(groups: Group[], note: (group: Group) => string, own: Chart['options']): Chart['options'] {
  const { scale, room } = categoryAxis(
    groups.map(({ group }) => group),
    24,
  );
  const notes = Plot.text(groups, { y, text: note, frameAnchor: 'right', textAnchor: 'start', dx: 8 });
  return {
    width: 370,
    height: groups.length * 22 + 30,
    marginTop: 4,
    marginBottom: 26,
    marginLeft: room,
    marginRight: categoryAxis(groups.map(note)).room,
    y: { ...scale, padding: 0.25 },
    color: { type: 'identity' },
    opacity: { type: 'identity' },
    ...own,
    marks: [...(own.marks ?? []), notes],
  };
}

function classSharesChart(classes: string[], { column, groups }: Relation): Chart {
  const parts = groups.flatMap((own, at) =>
    own.values.map((share, series) => ({
      at,
      share,
      fill: seriesColor(series),
      opacity: opacityOf(own),
      title: `${own.group}: ${percent(share)} ${classes[series]}`,
    })),
  );
  return {
    title: column,
    legend: classes.map((value, series) => ({ label: classText(value), series })),
    options: rowOptions(groups, ({ count }) => `n = ${tickText(count)}`, {
      x: { label: null, ticks: [0, 0.5, 1], tickFormat: percent },
      marks: [Plot.barX(parts, { x: 'share', y: 'at', fill: 'fill', fillOpacity: 'opacity', title: 'title' })],
    }),
  };
}

/** The label in each group of a column's rows: the share of one class, the shares of several, or its mean. */
export function relationChart({ classes, positive, overall, relations }: LabelProfile, relation: Relation): Chart {
  if (classes && positive === undefined) return classSharesChart(classes, relation);
  const { column, groups } = relation;
  const shown = classes?.indexOf(positive ?? '') ?? 0;
  const x = ({ values }: Group): number => values[shown];
  const title = (own: Group): string =>
    `${own.group}: ${(classes ? percent : figure)(x(own))}, over ${counted(own.count, 'row')}`;
  // All charts share a range, or a column that hardly matters would look like one that does.
  const sound = relations.flatMap((other) => other.groups.filter(({ count }) => count >= FEW_ROWS));
  const values = [...[...sound, ...groups].map(x), classes ? 0 : overall[0]];
  const domain = [Math.min(...values), Math.max(...values)];
  const mark = { x, y, fill: ACCENT, fillOpacity: opacityOf, title };
  const allRows = Plot.ruleX([overall[shown]], { stroke: INK, strokeOpacity: 0.6, strokeDasharray: '3 3' });
  if (classes) {
    const note = (own: Group): string => `${percent(x(own))} of ${tickText(own.count)}`;
    const marks = [Plot.barX(groups, { ...mark, rx: 2 }), allRows];
    return {
      title: column,
      options: rowOptions(groups, note, {
        x: { domain, label: null, ticks: 2, tickFormat: percent, grid: true },
        marks,
      }),
    };
  }
  // A mean need not be near zero, so it is a dot on a stem from the mean of all rows.
  const marks = [
    Plot.ruleY(groups, { y, x1: overall[0], x2: x, stroke: MUTED }),
    Plot.dot(groups, { ...mark, r: 4.5 }),
    allRows,
  ];
  const scale = { domain, label: null, ticks: 2, tickFormat: tickText, inset: 6, grid: true };
  return { title: column, options: rowOptions(groups, ({ count }) => `n = ${tickText(count)}`, { x: scale, marks }) };
}
