// The options that describe a job, which `job submit` and `trigger create` share.
import { resolve } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { invalid } from '../../../shared/base/errors.ts';
import type { PredictSpec, TrainSpec } from '../../../shared/catalog/jobs/types.ts';
import { METRIC_NAMES, type MetricName } from '../../../shared/model/metrics/types.ts';
import { commaList, wholeNumber } from '../arguments.ts';
import { type PredictOptions, withBatchOptions } from '../commands/predict.ts';
import { type PipelineOptions, withPipelineOptions } from '../commands/train.ts';
import { dataSettings } from '../data-settings.ts';

export interface TrainJobOptions extends PipelineOptions {
  promote?: string;
  metric?: MetricName;
  margin?: number;
}

export interface PredictJobOptions extends PredictOptions {
  out: string;
  parallelism?: number;
}

function margin(text: string): number {
  if (text.trim() !== '' && Number(text) >= 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('Give a number of 0 or more.');
}

/** A job does not start in this folder, so a path on disk is made absolute. */
export function absolute(location: string): string {
  return /^([a-z][a-z0-9+]+:\/\/|models:\/)/i.test(location) ? location : resolve(location);
}

export function withTrainJobOptions(command: Command): Command {
  return withPipelineOptions(command)
    .option('--promote <alias>', 'move this alias to the new version, if that beats its model on the same test rows')
    .addOption(
      new Option('--metric <name>', 'what --promote compares (default: rmse, areaUnderROC or f1)').choices(
        METRIC_NAMES,
      ),
    )
    .option('--margin <gain>', 'the gain that --promote needs to see (default: any)', margin);
}

export function withPredictJobOptions(command: Command): Command {
  command.requiredOption('--out <path>', 'a .csv, .tsv, .parquet or .jsonl file or blob');
  return withBatchOptions(command).option(
    '--parallelism <count>',
    "cut the input's files into this many shards",
    wholeNumber(1),
  );
}

export async function trainSpec(file: string, options: TrainJobOptions): Promise<TrainSpec> {
  const { promote: alias, metric, margin, threads, memoryLimit, cache } = options;
  if (alias === undefined && (metric ?? margin) !== undefined) {
    throw invalid('invalid_request', '--metric and --margin go with --promote.');
  }
  const pipeline = await (await import('../../trainer/index.ts')).loadPipeline(file, options);
  const promote = alias === undefined ? undefined : { alias, metric, margin };
  return { kind: 'train', pipeline, promote, threads, memoryLimit, cache };
}

export async function predictTemplate(ref: string, options: PredictJobOptions): Promise<Omit<PredictSpec, 'input'>> {
  const { format, prepare, carry, label, parallelism, threads, memoryLimit } = options;
  return {
    kind: 'predict',
    models: [...commaList(ref), ...(options.model ?? [])],
    out: absolute(options.out),
    rejected: options.rejected && absolute(options.rejected),
    data: options.set && (await dataSettings(options.set)),
    ...{ format, prepare, carry, label, parallelism, threads, memoryLimit },
  };
}
