export { refuseToOverwrite } from './destination.ts';
export { mergeShards, type ScoredShard, SHARD_FILES, scoreShard, type WholeBatch } from './merge.ts';
export { type RecordOptions, readRecordBatches } from './records.ts';
export { runBatch } from './run.ts';
export { splitSource } from './shards.ts';
export * from './types.ts';
