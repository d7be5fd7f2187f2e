import { getHeapStatistics } from 'node:v8';
import { ForesailError } from '../../../shared/base/errors.ts';
import { type DataShape, estimateMemory, type ModelSpec, shapeOf, type TrainingSet } from '../learners/index.ts';
import { DEFAULTS, type Pipeline, seedOf } from '../pipeline/types.ts';
import type { Plan } from '../plan/plan.ts';
import { columnsOfKind, type Term } from '../plan/terms.ts';
import { candidatesOf } from '../tuning/candidates.ts';

/** What is known of the rows before they are loaded. */
export interface DataSize {
  rows: number;
  numberColumns: number;
  /** Per string column, its mean length and roughly how many different values it has. */
  strings: { length: number; distinct: number }[];
  classes?: number;
}

/** Node, DuckDB's library and the learners' threads, before any data. */
const FIXED_BYTES = 160e6;
/** Hashes, row lists, split keys, encoded labels, predictions and sorted scores. */
const BOOKKEEPING_BYTES_PER_ROW = 72;
const STRING_OVERHEAD_BYTES = 24;
const CHARACTERS_PER_TOKEN = 5;
/** A stand-in for the number of categories, which `requireMemoryToFit` judges once it is known. */
const CATEGORY_WIDTH = 32;
const MIN_SAMPLE = 100;

function blockOf({ factors }: Term, pipeline: Pipeline, size: DataSize): DataShape['features'][number] {
  if (factors[0].kind === 'text') {
    const longest = Math.max(CHARACTERS_PER_TOKEN, ...size.strings.map(({ length }) => length));
    const width = pipeline.features.numFeatures ?? DEFAULTS.numFeatures;
    return { kind: 'sparse', width, entries: (size.rows * longest) / CHARACTERS_PER_TOKEN };
  }
  if (factors.every(({ kind }) => kind === 'numeric')) return { kind: 'scalar', width: 1 };
  if (factors.every(({ kind }) => kind === 'categorical')) return { kind: 'one-hot', width: CATEGORY_WIDTH };
  return { kind: 'sparse', width: CATEGORY_WIDTH, entries: size.rows };
}

function formatBytes(bytes: number): string {
  return bytes < 1e9 ? `${Math.round(bytes / 1e6)} MB` : `${(bytes / 1e9).toFixed(1)} GB`;
}

/** Bytes in all, and those among them on the JavaScript heap. */
function estimate(pipeline: Pipeline, plan: Plan, size: DataSize, threads: number): { total: number; heap: number } {
  const { rows, classes } = size;
  const features = plan.terms.map((term) => blockOf(term, pipeline, size));
  const derived = columnsOfKind(plan.terms).filter((column) => column.derived);
  const derivedStrings = derived.filter((column) => column.type === 'string').length;
  const heap = size.strings.reduce(
    (sum, { length, distinct }) => sum + rows * 8 + Math.min(rows, distinct) * (length + STRING_OVERHEAD_BYTES),
    rows * 8 * derivedStrings,
  );
  const columns = rows * 9 * (size.numberColumns + derived.length - derivedStrings);
  const vectors = features.reduce((sum, block) => sum + rows * 8 + (block.entries ?? 0) * 24, 0);
  const bookkeeping = rows * (BOOKKEEPING_BYTES_PER_ROW + 8 * (classes ?? 0));
  const { model, tune } = pipeline;
  const candidates = tune ? candidatesOf(tune, model.type, seedOf(pipeline)) : [{}];
  const fits = candidates.map((trial) => estimateMemory({ ...model, ...trial }, { rows, features, classes }, threads));
  return { total: FIXED_BYTES + heap + columns + vectors + bookkeeping + Math.max(...fits), heap };
}

/** Refuses data that would get the process killed part of the way through. `limit` is in bytes. */
export function requireMemory(pipeline: Pipeline, plan: Plan, size: DataSize, limit: number, threads: number): void {
  const heapLimit = getHeapStatistics().heap_size_limit * 0.8;
  const fits = (rows: number): boolean => {
    const { total, heap } = estimate(pipeline, plan, { ...size, rows }, threads);
    return total <= limit && heap <= heapLimit;
  };
  if (fits(size.rows)) return;

  const { total, heap } = estimate(pipeline, plan, size, threads);
  const shortage =
    total > limit
      ? `about ${formatBytes(total)} of memory, and the limit is ${formatBytes(limit)}`
      : `about ${formatBytes(heap)} of JavaScript heap for text, and Node allows ${formatBytes(heapLimit)}`;
  let fitting = size.rows;
  while (fitting >= MIN_SAMPLE && !fits(fitting)) fitting = Math.floor(Number((fitting * 0.85).toPrecision(2)));
  const smaller =
    fitting >= MIN_SAMPLE
      ? `Train on a sample (--sample ${fitting} would fit), cut the data with --where`
      : 'No --sample is small enough: choose a smaller model';
  throw new ForesailError(
    'too-large',
    'data_too_large',
    `Training on ${size.rows.toLocaleString('en-US')} rows needs ${shortage}. ` +
      `${smaller}, give it more memory, or train on Spark with --target spark.`,
  );
}

/** Refuses a fit whose features came out too wide, as an identifier or a product of categories makes them. */
export function requireMemoryToFit(spec: ModelSpec, set: TrainingSet, limit: number, threads: number): void {
  const bytes = estimateMemory(spec, shapeOf(set), threads);
  if (bytes <= limit) return;
  const widths = set.features.map(({ width }) => width);
  const widest = widths.indexOf(widths.reduce((most, width) => Math.max(most, width)));
  throw new ForesailError(
    'too-large',
    'data_too_large',
    `Fitting ${spec.type} needs about ${formatBytes(bytes)} of memory, and the limit is ${formatBytes(limit)}. ` +
      `The widest feature is "${set.names?.[widest]}", with ${widths[widest].toLocaleString('en-US')} positions. ` +
      'Leave it out, group its rare values, or give the run more memory.',
  );
}
