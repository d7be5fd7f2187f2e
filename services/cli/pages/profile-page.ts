import { boxChart, distributionChart, scatterChart } from '../../../shared/report/charts/profile.ts';
import { relationChart } from '../../../shared/report/charts/relation.ts';
import {
  type ColumnProfile,
  type DataProfile,
  FEW_ROWS,
  isTime,
  type LabelProfile,
} from '../../../shared/report/data-profile.ts';
import { counted, figure, percent, valueText } from '../../../shared/report/format.ts';
import { type Content, html } from './html.ts';
import { chartCard, grid, notices, page, rejectedSection, section, table, tiles } from './parts.ts';

function summaryRow(column: ColumnProfile, rows: number): Content[] {
  const { name, type, missing, distinct, summary } = column;
  // A time of day would make the table too wide; the histogram's bars give it.
  const shown = { type: isTime(type) ? ('date' as const) : type };
  const values = [summary?.min, summary?.median, summary?.mean, summary?.max].map((value) => valueText(shown, value));
  const absent = missing > 0 ? `${figure(missing)} (${percent(missing / rows)})` : html`<span class="soft">0</span>`;
  return [
    name,
    html`<span class="soft">${type}</span>`,
    absent,
    figure(distinct),
    ...values,
    isTime(type) ? '' : figure(summary?.deviation),
  ];
}

const MAX_RELATIONS = 60;

function labelSection(label: LabelProfile): Content {
  const { name, classes, positive, relations } = label;
  const shown =
    positive === undefined
      ? classes
        ? "each class's share"
        : `the mean of ${name}`
      : `the share of rows where ${name} is ${positive}`;
  const line = classes && positive === undefined ? '' : ' The dashed line is that of all rows.';
  const drawn = relations.filter(({ groups }) => groups.length > 1).slice(0, MAX_RELATIONS);
  const cards = drawn.map((relation) =>
    chartCard(relationChart(label, relation), `explains ${percent(relation.strength)}`),
  );
  const rest = relations.filter((relation) => !drawn.includes(relation)).map(({ column }) => column);
  return section(
    `What bears on ${name}`,
    `Each chart gives ${shown}, by the values of one column.${line} Pale groups have under ${FEW_ROWS} rows. Columns are ranked by the share of the label's variance that each explains by itself.`,
    grid(cards, 'small'),
    rest.length > 0 && html`<p>Not drawn, as they explain the least: ${rest.join(', ')}.</p>`,
  );
}

export function profilePage(profile: DataProfile): string {
  const { source, files, rows, columns, boxPlots, scatterPlots } = profile;
  const missing = columns.reduce((sum, column) => sum + column.missing, 0);
  const distributions = columns.map((column) => {
    const chart = distributionChart(column, rows.profiled);
    const gaps = column.missing > 0 ? ` · ${percent(column.missing / rows.profiled)} missing` : '';
    return chart && chartCard(chart, `${column.type} · ${figure(column.distinct)} distinct${gaps}`);
  });
  const head = ['Column', 'Type', 'Missing', 'Distinct', 'Least', 'Median', 'Mean', 'Greatest', 'Deviation'];
  return page(
    {
      kind: 'Data profile',
      title: source.split(/[\\/]/).findLast(Boolean) ?? source,
      summary: `${source} · ${counted(files, 'file')}`,
    },
    notices(profile.notes),
    tiles([
      {
        name: 'Rows',
        value: figure(rows.profiled),
        note: rows.read === rows.profiled ? '' : `from ${figure(rows.read)} read`,
      },
      { name: 'Columns', value: figure(columns.length) },
      {
        name: 'Missing values',
        value: percent(missing / (rows.profiled * columns.length)),
        note: counted(missing, 'cell'),
      },
      { name: 'Rejected rows', value: figure(rows.rejected) },
    ]),
    section(
      'Columns',
      profile.approximate && 'With this many rows, medians and box plots are estimates.',
      table(
        head,
        columns.map((column) => summaryRow(column, rows.profiled)),
        (at) => at > 1,
      ),
    ),
    profile.label && labelSection(profile.label),
    section('Distributions', '', grid(distributions, 'small')),
    boxPlots.length > 0 &&
      section(
        'Box plots',
        'A box spans the middle half of a group, with a bar at the median. Whiskers reach up to 1.5 box lengths; a ring marks the extreme beyond.',
        grid(boxPlots.map((plot) => chartCard(boxChart(profile, plot)))),
      ),
    scatterPlots.length > 0 &&
      section(
        'Scatter plots',
        'Rows that lie close together share a dot, which is stronger the more there are.',
        grid(scatterPlots.map((plot) => chartCard(scatterChart(profile, plot)))),
      ),
    rows.rejected > 0 && rejectedSection(profile.rejected),
  );
}
