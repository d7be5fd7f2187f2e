import type { OpenedBundle } from '../../model/bundle/index.ts';
import type { Profile } from '../../model/drift/index.ts';
import { recordReader } from '../../model/frame/records.ts';

/** The commonest category, or the decile in the middle of the training rows. */
function typicalValue({ categories, edges, shares }: Profile['inputs'][number]): unknown {
  if (categories) return categories[0];
  let below = 0;
  return edges?.find((_, bin) => {
    below += shares[bin];
    return below >= (1 - (shares.at(-1) ?? 0)) / 2;
  });
}

/** A record that the model scores: a probe row, with typical values in place of random ones where a profile has them. */
export function exampleRecord({ model, probes, attachments }: OpenedBundle): Record<string, unknown> {
  const profile = attachments.profile as Profile | undefined;
  const record = { ...probes[0].row };
  for (const input of profile?.inputs ?? []) {
    if (typeof record[input.name] !== 'boolean') record[input.name] = typicalValue(input) ?? record[input.name];
  }
  const { frame, problems } = recordReader(model.inputs)([record]);
  return model.score(frame, problems).problems.length === 0 ? record : probes[0].row;
}
