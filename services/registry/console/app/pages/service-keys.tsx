import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { KeysReport } from '../../../../../shared/runtime/serving/keys.ts';
import { api, path } from '../api.ts';
import { Facts, Loaded, Section } from '../parts/layout.tsx';
import { useLoad } from '../use-load.ts';

function ShownKeys({ name }: { name: string }): VNode {
  const load = useLoad(name, () => api<KeysReport>(path`services/${name}/keys`));
  const rotate = <code>foresail service keys {name} --regenerate primary</code>;
  return (
    <Loaded load={load}>
      {({ primary, secondary }) => (
        <Facts
          entries={{ Primary: <code>{primary}</code>, Secondary: <code>{secondary}</code>, 'Replace one': rotate }}
        />
      )}
    </Loaded>
  );
}

/** The keys are not fetched until they are asked for. */
export function Keys({ name, isAdmin }: { name: string; isAdmin: boolean }): VNode {
  const [shown, setShown] = useState(false);
  if (!isAdmin) return <Section title="Keys" note="Keys are shown only to an admin token." />;
  return (
    <Section title="Keys">
      <div class="actions">
        <button type="button" aria-expanded={shown} onClick={() => setShown(!shown)}>
          {shown ? 'Hide keys' : 'Show keys'}
        </button>
      </div>
      {shown && <ShownKeys name={name} />}
    </Section>
  );
}
