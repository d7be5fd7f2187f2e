import { keyOf } from '../../shared/catalog/predictions/keys.ts';
import { type ReceivedOutcome, receivedPrefix } from '../../shared/catalog/predictions/layout.ts';
import { readLines } from '../../shared/catalog/predictions/lines.ts';
import { listAll, type Store } from '../../shared/store/index.ts';

/** Every outcome that a service knows, once a new file is taken in. */
export interface Labels {
  byKey: Map<string, string>;
  /** The keys in the new file. */
  given: Set<string>;
  /** Its outcomes that were not known already, which are all that need storing. */
  fresh: Map<string, ReceivedOutcome>;
  corrected: number;
  keyless: number;
}

export const receivedKey = (service: string, id: string): string => `${receivedPrefix(service)}${id}.jsonl.gz`;

/** The last label given for a key stands. `id` names this file, and sorts after those of earlier ones. */
export async function mergeLabels(
  store: Store,
  service: string,
  id: string,
  names: string[],
  outcomes: ReceivedOutcome[],
): Promise<Labels> {
  const labels: Labels = { byKey: new Map(), given: new Set(), fresh: new Map(), corrected: 0, keyless: 0 };
  for await (const { key: file } of listAll(store, receivedPrefix(service))) {
    // An earlier try of the same job may have stored its own.
    const found = file !== receivedKey(service, id) && file.endsWith('.jsonl.gz') && (await store.get(file));
    if (!found) continue;
    for await (const { inputs, label } of readLines<ReceivedOutcome>(found.data, `${store.location}/${file}`)) {
      const key = keyOf(inputs, names);
      if (key !== undefined) labels.byKey.set(key, label);
    }
  }
  for (const outcome of outcomes) {
    const key = keyOf(outcome.inputs, names);
    if (key === undefined) {
      labels.keyless++;
      continue;
    }
    labels.given.add(key);
    const earlier = labels.byKey.get(key);
    if (earlier === outcome.label) continue;
    if (earlier !== undefined) labels.corrected++;
    labels.byKey.set(key, outcome.label);
    labels.fresh.set(key, outcome);
  }
  return labels;
}
