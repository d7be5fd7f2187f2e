// A shard leaves its results in the store, then a receipt. One that is killed and retried writes over the same objects,
// and the output is made of each shard's exactly once, so no row can be lost or doubled.
import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { workPrefix } from '../../shared/catalog/jobs/layout.ts';
import { listAll, readRecord, settleRecord, writeRecord } from '../../shared/store/index.ts';
import {
  type BatchSummary,
  mergeShards,
  type ScoredShard,
  SHARD_FILES,
  scoreShard,
  splitSource,
  type WholeBatch,
} from '../batch/index.ts';
import type { Work } from './work.ts';

const receipts = ({ job }: Work): string => `${workPrefix(job.id)}receipts/`;
const receiptKey = (work: Work, shard: number): string => `${receipts(work)}${shard}.json`;
const fileKey = ({ job }: Work, shard: number, name: string): string => `${workPrefix(job.id)}shards/${shard}/${name}`;

async function scoreIntoStore(work: Work, batch: WholeBatch, shard: number, count: number): Promise<void> {
  const folder = join(work.scratch, 'scored');
  const files = splitSource(batch.input, count)[shard];
  work.progress(`Scoring ${files.files.length} of ${batch.input.files.length} files`);
  const summary = await scoreShard(batch, files, folder);
  for (const name of SHARD_FILES.filter((each) => existsSync(join(folder, each)))) {
    await work.store.upload(fileKey(work, shard, name), join(folder, name));
  }
  await writeRecord(work.store, receiptKey(work, shard), summary);
  await rm(folder, { recursive: true });
}

async function fetchShard(work: Work, shard: number): Promise<ScoredShard> {
  const folder = join(work.scratch, `shard-${shard}`);
  const prefix = fileKey(work, shard, '');
  for await (const { key } of listAll(work.store, prefix)) {
    await work.store.download(key, join(folder, key.slice(prefix.length)));
  }
  return { folder, summary: (await readRecord<BatchSummary>(work.store, receiptKey(work, shard))) as BatchSummary };
}

/** Scores one shard, unless an earlier try has. The shard that finds all the others done goes on to write the output. */
export async function runShard(
  work: Work,
  batch: WholeBatch,
  shard: number,
  count: number,
): Promise<BatchSummary | undefined> {
  const { job, store, progress, signal } = work;
  if (!(await store.head(receiptKey(work, shard)))) await scoreIntoStore(work, batch, shard, count);
  let done = 0;
  for await (const _ of listAll(store, receipts(work))) done++;
  progress(`${done} of ${count} shards are scored`);
  if (done < count) return undefined;
  // Two can finish together. The task stays with the one chosen, whose retry takes it up again should it be killed.
  const merger = await settleRecord(store, `${workPrefix(job.id)}merger.json`, { shard });
  if (merger.shard !== shard) return undefined;

  const shards: ScoredShard[] = [];
  while (shards.length < count) {
    signal.throwIfAborted();
    shards.push(await fetchShard(work, shards.length));
    progress('Gathering shards', shards.length, count);
  }
  return mergeShards(batch, shards, new Date(job.startedAt ?? job.createdAt));
}
