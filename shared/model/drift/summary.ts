import { sum } from '../../base/sum.ts';
import { type BinnedCounts, type ModelRole, type ModelStats, mergeStats, type ScorerStats } from './stats.ts';

export interface ColumnDrift {
  name: string;
  /** Population stability index: under 0.1 is steady, over 0.25 has moved. Null without a profile or enough rows. */
  psi: number | null;
  /** Shares of recent rows. */
  missing: number;
  expectedMissing: number | null;
  unseen: number;
}

export interface ModelTraffic {
  model: string;
  role: ModelRole;
  requests: number;
  errors: number;
  rows: number;
  meanLatencyMs: number | null;
  /** For a shadow: the share of compared rows on which it differed from the answer given, and requests it sat out. */
  shadow?: { disagreement: number | null; compared: number; dropped: number };
  /** The rows behind the figures below. */
  recentRows: number;
  /** The largest index among the inputs. */
  psi: number | null;
  predictionPsi: number | null;
  predictions: { bin: string; share: number; expected: number | null }[];
  /** Inputs, and derived columns that met unseen categories; most drifted first. */
  columns: ColumnDrift[];
}

/** With fewer rows, chance alone gives ten bins an index near the usual alarm level. */
export const PSI_LEAST_ROWS = 100;

/** Stands in for an empty bin's share, which would make the index infinite. */
const PSI_LEAST_SHARE = 1e-4;

export function populationStabilityIndex({ counts, expected }: BinnedCounts): number | null {
  const rows = sum(counts);
  if (!expected || rows < PSI_LEAST_ROWS) return null;
  return sum(
    counts.map((count, bin) => {
      const [now, then] = [Math.max(count / rows, PSI_LEAST_SHARE), Math.max(expected[bin], PSI_LEAST_SHARE)];
      return (now - then) * Math.log(now / then);
    }),
  );
}

function summarize(stats: ModelStats): ModelTraffic {
  const { model, role, requests, errors, rows, prediction, shadow } = stats;
  const recentRows = sum(prediction.counts);
  const share = (count = 0): number => count / Math.max(recentRows, 1);
  const names = new Set([...stats.inputs, ...stats.unseen].map(({ name }) => name));
  const columns = [...names].map((name): ColumnDrift => {
    const input = stats.inputs.find((candidate) => candidate.name === name);
    return {
      name,
      psi: input ? populationStabilityIndex(input) : null,
      missing: share(input?.counts.at(-1)),
      expectedMissing: input?.expected?.at(-1) ?? null,
      unseen: share(stats.unseen.find((candidate) => candidate.name === name)?.rows),
    };
  });
  columns.sort((a, b) => (b.psi ?? -1) - (a.psi ?? -1));
  return {
    model,
    role,
    requests,
    errors,
    rows,
    meanLatencyMs: requests > 0 ? (stats.seconds * 1000) / requests : null,
    shadow: shadow && {
      disagreement: shadow.compared > 0 ? shadow.disagreed / shadow.compared : null,
      compared: shadow.compared,
      dropped: shadow.dropped,
    },
    recentRows,
    psi: columns[0]?.psi ?? null,
    predictionPsi: populationStabilityIndex(prediction),
    predictions: prediction.bins
      .map((bin, at) => ({ bin, share: share(prediction.counts[at]), expected: prediction.expected?.[at] ?? null }))
      .filter((bin) => bin.share > 0 || bin.expected),
    columns,
  };
}

/** Traffic and drift by model, over all the pods whose stats are given. */
export function summarizeTraffic(pods: readonly ScorerStats[]): ModelTraffic[] {
  return mergeStats(pods).models.map(summarize);
}
