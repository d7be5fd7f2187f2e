// A batch in shards: each is scored into a folder, perhaps on a machine of its own, and the folders are then merged.
import { appendFileSync, createReadStream, createWriteStream } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream/promises';
import { createEvaluator } from '../../shared/model/metrics/index.ts';
import { literal, openSession, type RejectedRow, type Session, type Source } from '../../shared/table/index.ts';
import { formatOf } from './destination.ts';
import { encodeOutcomes, readOutcomes } from './outcome-file.ts';
import { deliver, openDestinations, requireEnoughScored, summarize } from './results.ts';
import { runBatch } from './run.ts';
import { requireCount } from './scoring.ts';
import type { BatchOptions, BatchSummary, ModelSummary, OutputFormat } from './types.ts';

/** What a shard's folder holds. `rejected` is there only if some row was. */
export const SHARD_FILES = ['output', 'rejected', 'outcomes'] as const;

export type WholeBatch = BatchOptions & { input: Source; out: string };

export interface ScoredShard {
  folder: string;
  summary: BatchSummary;
}

const sum = <T>(items: readonly T[], of: (item: T) => number): number =>
  items.reduce((total, item) => total + of(item), 0);
const formatFor = ({ format, out }: WholeBatch): OutputFormat => format ?? formatOf(out);

/** Scores `files`, a part of the batch's input, into `folder`. Whether too many rows are rejected is the merge's to say. */
export async function scoreShard(batch: WholeBatch, files: Source, folder: string): Promise<BatchSummary> {
  await openDestinations(batch, batch.input);
  const [out, rejected, outcomes] = SHARD_FILES.map((name) => join(folder, name));
  await mkdir(folder, { recursive: true });
  await writeFile(outcomes, '');
  return runBatch({
    ...batch,
    input: files,
    out,
    rejected,
    format: formatFor(batch),
    data: { ...batch.data, maxRejected: 1 },
    shard: { outcomes: (model, frame) => appendFileSync(outcomes, encodeOutcomes(model, frame)) },
  });
}

async function concatenate(files: readonly string[], into: string): Promise<void> {
  await writeFile(into, '');
  for (const file of files) await pipeline(createReadStream(file), createWriteStream(into, { flags: 'a' }));
}

/** Columns are matched by name, since the files of different shards may have had different ones to carry. */
async function joinTables(session: Session, files: string[], format: OutputFormat, into: string): Promise<number> {
  const list = `[${files.map(literal)}], union_by_name = true, hive_partitioning = false`;
  const delimiter = literal(format === 'tsv' ? '\t' : ',');
  const dialect = `header = true, delim = ${delimiter}, quote = '"', escape = '"', comment = '', skip = 0`;
  const [rows, options] =
    format === 'parquet'
      ? [`read_parquet(${list})`, 'FORMAT parquet']
      : [
          `read_csv(${list}, ${dialect}, all_varchar = true, allow_quoted_nulls = false)`,
          `FORMAT csv, HEADER, DELIMITER ${delimiter}`,
        ];
  const [{ Count }] = await session.all<{ Count: number }>(
    `COPY (FROM ${rows}) TO ${literal(into)} (${options})`,
    'Merging',
  );
  return Count;
}

function mergeModels(shards: readonly ScoredShard[]): ModelSummary[] {
  const { models } = shards[0].summary;
  const evaluators = models.map(({ classes, positive }) =>
    createEvaluator(classes ? { task: 'classification', classes, positive } : { task: 'regression' }),
  );
  for (const { folder } of shards) {
    for (const [model, outcomes] of readOutcomes(join(folder, 'outcomes'))) evaluators[model].add(outcomes);
  }
  return models.map(({ model, manifest, classes, positive }, at) => {
    const parts = shards.map(({ summary }) => summary.models[at]);
    const unseen = new Map<string, ModelSummary['unseen'][number]>();
    for (const entry of parts.flatMap((part) => part.unseen)) {
      const earlier = unseen.get(entry.column);
      unseen.set(entry.column, earlier ? { ...earlier, count: earlier.count + entry.count } : entry);
    }
    const { rows, metrics } = evaluators[at].result();
    const skipped = sum(parts, (part) => part.skipped);
    const unknownLabels = sum(parts, (part) => part.unknownLabels ?? 0);
    return {
      model,
      manifest,
      classes,
      positive,
      skipped,
      unseen: [...unseen.values()],
      ...(rows > 0 && { labelled: rows, metrics }),
      ...(unknownLabels > 0 && { unknownLabels }),
    };
  });
}

async function* rejectedIn(path: string): AsyncGenerator<RejectedRow> {
  for await (const line of createInterface(createReadStream(path))) yield JSON.parse(line);
}

/** Writes what `runBatch` would have for the whole input, and as it would: whole or not at all. `shards` are in order. */
export async function mergeShards(
  batch: WholeBatch,
  shards: readonly ScoredShard[],
  started: Date,
): Promise<BatchSummary> {
  const places = await openDestinations(batch, batch.input);
  const total = (name: keyof BatchSummary['rows']): number => sum(shards, ({ summary }) => summary.rows[name]);
  const rows = { read: total('read'), in: total('in'), out: total('out'), rejected: total('rejected') };
  const session = await openSession(batch);
  try {
    const scratch = (name: string): string => join(session.folder, name);
    const flawed = shards.filter(({ summary }) => summary.rows.rejected > 0);
    await concatenate(
      flawed.map(({ folder }) => join(folder, 'rejected')),
      scratch('rejected'),
    );
    await requireEnoughScored(rows, () => rejectedIn(scratch('rejected')), batch.data);

    // A shard with no rows to show has had nothing to tell its columns' types by.
    const filled = shards.filter(({ summary }) => summary.rows.out > 0 || rows.out === 0);
    const outputs = filled.map(({ folder }) => join(folder, 'output'));
    const format = formatFor(batch);
    if (format === 'jsonl') await concatenate(outputs, scratch('output'));
    else requireCount(await joinTables(session, outputs, format, scratch('output')), rows.out);

    const notes = [...new Set(shards.flatMap(({ summary }) => summary.notes))];
    const summary = summarize(batch.input, places, { models: mergeModels(shards), rows, notes });
    return await deliver(session, places, summary, started.getTime());
  } finally {
    await session.close();
  }
}
