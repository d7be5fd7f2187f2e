import type { VNode } from 'preact';
import type { ModelSummary, Version } from '../../../../../shared/catalog/types.ts';
import type { BundleInfo, Manifest } from '../../../../../shared/model/bundle/types.ts';
import { figure, parametersText } from '../../../../../shared/report/format.ts';
import { api, path } from '../api.ts';
import { Badge, Empty, Facts, Loaded, Screen, Section, Time } from '../parts/layout.tsx';
import { Digest, ModelLink, RunLink } from '../parts/links.tsx';
import { PagedTable, Table } from '../parts/table.tsx';
import { useLoad } from '../use-load.ts';

const badges = (texts: string[]): VNode[] => texts.map((text) => <Badge key={text} text={text} />);

export function Models(): VNode {
  return (
    <Screen title="Models">
      <Section>
        <PagedTable<ModelSummary>
          route="models"
          label="Models"
          empty={
            <Empty command={'foresail train pipeline.yaml\nforesail import saved-model --name NAME'}>
              No models yet. Train one, or bring one from Spark, XGBoost or LightGBM:
            </Empty>
          }
          columns={[
            { name: 'Model', cell: ({ name }) => <a href={path`#/models/${name}`}>{name}</a> },
            { name: 'Newest', cell: ({ latest }) => <ModelLink model={latest.model} /> },
            {
              name: 'Aliases',
              cell: ({ aliases }) => badges(Object.entries(aliases).map(([alias, version]) => `${alias} → ${version}`)),
            },
            { name: 'Versions', cell: ({ versions }) => figure(versions), number: true },
            { name: 'Registered', cell: ({ latest }) => <Time at={latest.createdAt} /> },
          ]}
        />
      </Section>
    </Screen>
  );
}

export function Versions({ name }: { name: string }): VNode {
  return (
    <Screen title={name} kind="Model">
      <Section>
        <PagedTable<Version>
          route={path`models/${name}/versions`}
          label="Versions"
          empty={<Empty command="foresail train pipeline.yaml">Every version was deleted. Train a new one:</Empty>}
          columns={[
            { name: 'Version', cell: ({ model }) => <ModelLink model={model} /> },
            { name: 'Aliases', cell: ({ aliases }) => badges(aliases) },
            { name: 'Manifest', cell: ({ manifest }) => <Digest id={manifest} /> },
            { name: 'Run', cell: ({ run }) => run && <RunLink id={run} /> },
            { name: 'Registered', cell: ({ createdAt }) => <Time at={createdAt} /> },
          ]}
        />
      </Section>
    </Screen>
  );
}

async function loadVersion(
  name: string,
  number: string,
): Promise<{ version: Version; manifest: Manifest; info?: BundleInfo }> {
  const version = await api<Version>(path`models/${name}/versions/${number}`);
  const manifest = await api<Manifest>(path`manifests/${version.manifest}`);
  const part = manifest.parts.find((entry) => entry.name === 'info');
  return { version, manifest, info: part && (await api<{ content: BundleInfo }>(path`parts/${part.id}`)).content };
}

export function OneVersion({ name, number }: { name: string; number: string }): VNode {
  const load = useLoad(`${name}@${number}`, () => loadVersion(name, number));
  return (
    <Screen title={`${name}@${number}`} kind="Version">
      <Loaded load={load}>
        {({ version, manifest, info }) => (
          <>
            <Section>
              <Facts
                entries={{
                  Model: <a href={path`#/models/${name}`}>{name}</a>,
                  Aliases: version.aliases.length > 0 && badges(version.aliases),
                  Algorithm: info && `${info.algorithm} (${info.source})`,
                  Parameters: info?.parameters && parametersText(info.parameters),
                  Label: info?.label && <code>{info.label}</code>,
                  Run: version.run && <RunLink id={version.run} />,
                  Registered: <Time at={version.createdAt} />,
                  Manifest: <code>{version.manifest}</code>,
                  'Serve it': <code>foresail service create NAME --model {version.model}</code>,
                }}
              />
            </Section>
            <div class="grid top">
              <Section title="Inputs">
                <Table
                  label="Inputs"
                  rows={manifest.inputs}
                  columns={[
                    { name: 'Name', cell: (field) => field.name },
                    { name: 'Type', cell: ({ type, size }) => (size === undefined ? type : `${type} of ${size}`) },
                  ]}
                />
              </Section>
              <Section title="Parts">
                <Table
                  label="Parts"
                  rows={manifest.parts}
                  columns={[
                    { name: 'Name', cell: (part) => part.name },
                    { name: 'Model ID', cell: ({ id }) => <Digest id={id} /> },
                    { name: 'Bytes', cell: ({ size }) => figure(size), number: true },
                  ]}
                />
              </Section>
            </div>
          </>
        )}
      </Loaded>
    </Screen>
  );
}
