import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { invalid } from '../../shared/base/errors.ts';
import {
  describeRejected,
  type ReadSettings,
  type RejectedRow,
  requireFewRejected,
  type Session,
  type Source,
} from '../../shared/table/index.ts';
import { type Destination, openDestination } from './destination.ts';
import type { BatchOptions, BatchSummary } from './types.ts';

type Places = Partial<Record<'output' | 'rejected' | 'summary', Destination>>;

export async function openDestinations({ out, rejected }: BatchOptions, source: Source): Promise<Places> {
  const at = async (place: unknown): Promise<Destination | undefined> =>
    typeof place === 'string' ? openDestination(place, source) : undefined;
  const beside = (suffix: string): string | false => typeof out === 'string' && out + suffix;
  const places = {
    output: await at(out),
    rejected: await at(rejected ?? beside('.rejected.jsonl')),
    summary: await at(beside('.summary.json')),
  };
  if (places.rejected && [places.output?.location, places.summary?.location].includes(places.rejected.location)) {
    throw invalid('invalid_location', 'Rejected rows need a file of their own.');
  }
  return places;
}

/** Throws if every row was rejected, or more than the settings allow. */
export async function requireEnoughScored(
  rows: BatchSummary['rows'],
  everyRejected: () => AsyncIterable<RejectedRow>,
  data: ReadSettings = {},
): Promise<void> {
  if (rows.out === 0 && rows.rejected > 0) {
    for await (const first of everyRejected()) {
      throw invalid('no_rows', `None of the ${rows.in} rows can be scored. The first is ${describeRejected(first)}.`);
    }
  }
  await requireFewRejected(
    { rows: { read: Math.max(rows.read, rows.in), rejected: rows.rejected }, rejected: everyRejected },
    { maxRejected: 1, ...data },
  );
}

export function summarize(
  source: Source,
  places: Places,
  { models, rows, notes }: Pick<BatchSummary, 'models' | 'rows' | 'notes'>,
): BatchSummary {
  const { model, manifest, metrics } = models[0];
  const bytes = source.files.reduce((sum, { size }) => sum + size, 0);
  return {
    ...(models.length === 1 ? { model, manifest, metrics } : {}),
    models,
    input: { location: source.location, files: source.files.length, bytes, fingerprint: source.fingerprint },
    rows,
    output: places.output?.location,
    rejected: rows.rejected > 0 ? places.rejected?.location : undefined,
    summary: places.summary?.location,
    notes,
    seconds: 0,
  };
}

/** Moves `output` and `rejected` from the scratch folder into place, the summary last. `started` is in epoch milliseconds. */
export async function deliver(
  session: Session,
  places: Places,
  draft: BatchSummary,
  started: number,
): Promise<BatchSummary> {
  const scratch = (name: string): string => join(session.folder, name);
  session.signal?.throwIfAborted();
  await places.summary?.remove();
  await (draft.rows.rejected > 0 ? places.rejected?.put(scratch('rejected')) : places.rejected?.remove());
  await places.output?.put(scratch('output'));
  const summary = { ...draft, seconds: (Date.now() - started) / 1000 };
  await writeFile(scratch('summary'), `${JSON.stringify(summary, null, 2)}\n`);
  await places.summary?.put(scratch('summary'));
  return summary;
}
