import type { ComponentChildren, VNode } from 'preact';
import type { RunReport } from '../../../../../shared/model/metrics/run-report.ts';
import { type Comparison, compareRuns } from '../../../../../shared/report/comparison.ts';
import { counted, metricTitle, score, settingText } from '../../../../../shared/report/format.ts';
import { path } from '../api.ts';
import { Charts, Swatch } from '../parts/charts.tsx';
import { Failure, Loaded, Notices, Screen, Section } from '../parts/layout.tsx';
import { Table } from '../parts/table.tsx';
import { useLoad } from '../use-load.ts';
import { loadRun } from './run.tsx';

function SideBySide({ comparison, reports }: { comparison: Comparison; reports: (RunReport | undefined)[] }): VNode {
  const { runs, metrics, settings, warnings } = comparison;
  const byRun = <Row,>(cell: (row: Row, at: number) => ComponentChildren, number: boolean) =>
    runs.map(({ id, label }, at) => ({
      name: (
        <>
          <Swatch series={at} />
          <a href={path`#/runs/${id}`}>{label}</a>
        </>
      ),
      cell: (row: Row) => cell(row, at),
      number,
    }));
  const split = metrics.some((row) => row.split === 'test') ? 'test' : 'train';
  return (
    <>
      <Notices texts={warnings} />
      {runs.map(
        ({ id, label, error }) =>
          error && (
            <Failure key={id}>
              {label} failed: {error}
            </Failure>
          ),
      )}
      <Section title={split === 'test' ? 'On held-out rows' : 'On training rows'}>
        <Table
          label="Metrics"
          rows={metrics.filter((row) => row.split === split)}
          columns={[
            { name: 'Metric', cell: ({ name }) => metricTitle(name) },
            ...byRun<Comparison['metrics'][number]>(
              ({ values, best }, at) =>
                best.includes(at) ? <strong class="best">{score(values[at])}</strong> : score(values[at]),
              true,
            ),
          ]}
        />
      </Section>
      <Section title="Settings that differ" note={settings.length === 0 ? 'None.' : undefined}>
        {settings.length > 0 && (
          <Table
            label="Settings that differ"
            rows={settings}
            columns={[
              { name: 'Setting', cell: (setting) => <code>{setting.path}</code> },
              ...byRun<Comparison['settings'][number]>(
                ({ values }, at) =>
                  values[at] === null ? <span class="soft">not set</span> : <pre>{settingText(values[at])}</pre>,
                false,
              ),
            ]}
          />
        )}
      </Section>
      <Section title="Charts">
        <Charts choose={(charts) => charts.comparisonCharts(comparison, reports)} />
      </Section>
    </>
  );
}

export function Compare({ ids }: { ids: string[] }): VNode {
  const load = useLoad(ids.join(), () => Promise.all(ids.map(loadRun)));
  return (
    <Screen title={`${counted(ids.length, 'run')} side by side`} kind="Comparison">
      <Loaded load={load}>
        {(all) => (
          <SideBySide comparison={compareRuns(all.map(({ run }) => run))} reports={all.map(({ report }) => report)} />
        )}
      </Loaded>
    </Screen>
  );
}
