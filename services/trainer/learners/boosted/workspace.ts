import { seededRandom } from '../../../../shared/base/random.ts';
import { cellLayout } from '../trees/cells.ts';
import { Shard } from '../trees/shard.ts';
import { shareOfRows, type TeamSum } from '../trees/team.ts';
import { fittingBins } from './category-statistics.ts';
import { fittedWeights } from './folds.ts';
import type { BoostedJob } from './job.ts';
import { histogramsFor } from './size.ts';

/** The training loss is measured on about this many rows. */
const MEASURED_ROWS = 2000;

/** Larger tables go without a copy by columns, which would leave too little of a thread's 4 GiB. */
const MAX_COPIED_BYTES = 2 ** 29;

/** One thread's rows of one fold, or of the final fit. Row numbers are the shard's. */
export interface Workspace {
  shard: Shard;
  labels: Float64Array;
  /** 0 for the rows that are not fitted. */
  weights: Float64Array;
  heldRows: Int32Array;
  measuredRows: Int32Array;
  /** Present where other threads have the other rows. */
  sum?: TeamSum;
}

/** `held` is the part of the rows to hold back. `stream` seeds the order in which category statistics build up. */
export function workspaceOf(job: BoostedJob, member: number, sum: TeamSum, stream: number, held?: number): Workspace {
  const { table, target, folds, exchange } = job;
  const shared = job.sharesRows && exchange.members > 1;
  const [first, end] = shared ? shareOfRows(table.rows, member, exchange.members) : [0, table.rows];
  const histograms = histogramsFor(job.candidates, table.firstSlot[table.features]);
  const shard = new Shard(
    table,
    cellLayout(0, false, 1),
    first,
    end - first,
    histograms,
    table.records.length <= MAX_COPIED_BYTES,
  );
  const weights = held === undefined ? target.weights : fittedWeights(folds, held, target.weights);
  const random = seededRandom(job.seed, stream);
  for (const statistic of job.statistics) {
    const bins = fittingBins(statistic, target, folds, weights, random());
    for (let row = first; row < end; row++) shard.setBin(row - first, statistic.feature, bins[row]);
  }
  const rows = new Int32Array(end - first).map((_, row) => row);
  const measured = new Uint8Array(table.rows);
  const fitted = folds.order.filter((row) => weights[row] > 0);
  for (let at = 0; at < fitted.length; at += Math.ceil(fitted.length / MEASURED_ROWS)) measured[fitted[at]] = 1;
  return {
    shard,
    labels: target.labels.subarray(first, end),
    weights: weights.subarray(first, end),
    heldRows: rows.filter((row) => folds.parts[first + row] === held && target.weights[first + row] > 0),
    measuredRows: rows.filter((row) => measured[first + row] === 1),
    sum: shared ? sum : undefined,
  };
}
