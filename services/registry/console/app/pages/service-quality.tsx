import type { VNode } from 'preact';
import {
  headlineMetric,
  type ModelQuality,
  type QualityReport,
} from '../../../../../shared/catalog/predictions/quality.ts';
import { figure, score } from '../../../../../shared/report/format.ts';
import { optional, path } from '../api.ts';
import { Charts } from '../parts/charts.tsx';
import { Loaded, Section } from '../parts/layout.tsx';
import { ModelLink } from '../parts/links.tsx';
import { Table } from '../parts/table.tsx';
import { useLoad } from '../use-load.ts';

function Models({ models }: { models: ModelQuality[] }): VNode {
  const metric = headlineMetric(models[0].metrics);
  return (
    <Section title="Live quality">
      <Table<ModelQuality>
        label="Live quality"
        rows={models}
        columns={[
          { name: 'Model', cell: ({ model }) => <ModelLink model={model} /> },
          { name: 'As', cell: ({ roles }) => roles.join(', ') },
          { name: 'Outcomes', number: true, cell: ({ rows }) => figure(rows) },
          { name: `Live ${metric}`, number: true, cell: ({ metrics }) => score(metrics[metric]) },
          { name: 'At training', number: true, cell: ({ training }) => score(training?.[metric]) },
        ]}
      />
      <Charts choose={({ qualityChart }) => [qualityChart(models)]} />
    </Section>
  );
}

/** Nothing, until outcomes have been joined. */
export function Quality({ name }: { name: string }): VNode {
  const load = useLoad(name, async () => (await optional<QualityReport>(path`services/${name}/quality`))?.models ?? []);
  return <Loaded load={load}>{(models) => models.length > 0 && <Models models={models} />}</Loaded>;
}
