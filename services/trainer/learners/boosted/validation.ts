import type { Growth } from '../params.ts';
import type { TeamSum } from '../trees/team.ts';
import type { LossHistory } from '../types.ts';
import { Booster } from './booster.ts';
import type { BoostedJob, BoostedReport } from './job.ts';
import { meanLoss, type Scored } from './mean-loss.ts';
import type { Workspace } from './workspace.ts';

/** The rate rises with each tree, so that one short run covers both noisy labels and those that reward a long fit. */
const RATE = { first: 0.06, doublesAfter: 80, max: 0.25 };

/** A trial is cut short after this many trees, or at a rate that the user has set, when the rates add up to `distance`. */
const LIMIT = { trees: 400, distance: 80, treesAtSetRate: 10_000 };

/** A trial ends when this many trees, plus a share of those so far, have not lowered the loss by `minGain` of it. */
const PATIENCE = { trees: 20, share: 0.25, minGain: 2e-4 };

/** What cross-validation found for one way of growing trees, at the point where the loss was least. */
export interface Trial {
  growth: Growth;
  loss: number;
  trees: number;
  /** The sum of those trees' learning rates. */
  distance: number;
  /** Set when the loss was still falling at the last tree allowed. */
  unfinished?: boolean;
  /** This thread's held-back rows. */
  scored: Scored[];
  points: LossHistory['points'];
}

/** Boosts on all folds in step until their mean loss stops falling. `workspaces` are this thread's, by fold. */
export function* runTrial(
  job: BoostedJob,
  workspaces: ReadonlyMap<number, Workspace>,
  sum: TeamSum,
  candidate: number,
  leadingLoss: number,
): Generator<BoostedReport, Trial> {
  const growth = job.candidates[candidate];
  const { learningRate } = job.params;
  const runs = [...workspaces].map(([fold, workspace]) => ({
    fold,
    workspace,
    booster: new Booster(job, workspace, growth, 100 * (candidate + 1) + fold),
  }));
  const score = (list: 'heldRows' | 'measuredRows'): Scored[] =>
    runs.map(({ fold, workspace, booster }) => {
      return { fold, first: workspace.shard.first, rows: workspace[list], margins: booster.margins(workspace[list]) };
    });

  const points: Required<LossHistory['points'][number]>[] = [];
  let best: Trial = { growth, loss: Infinity, trees: 0, distance: 0, scored: [], points };
  let [trees, distance] = [0, 0];
  let gained = { trees, loss: Infinity };
  const limit = learningRate ? Math.min(LIMIT.treesAtSetRate, LIMIT.distance / learningRate) : LIMIT.trees;
  // A tree is shaped for one division of the classes, so many classes need more.
  const maxTrees = limit * Math.sqrt(Math.max(1, job.target.base.length / 4));
  while (trees < maxTrees) {
    const rates = Array.from(
      { length: 4 + Math.floor(trees / 12) },
      (_, at) => learningRate ?? Math.min(RATE.max, RATE.first * (1 + (trees + at) / RATE.doublesAfter)),
    );
    for (const { booster } of runs) for (const rate of rates) booster.addTree(rate);
    trees += rates.length;
    distance += rates.reduce((total, rate) => total + rate);
    const scored = score('heldRows');
    const loss = meanLoss(job, scored, sum);
    points.push({ trees, train: meanLoss(job, score('measuredRows'), sum), validation: loss });
    yield { kind: 'progress', done: candidate, of: job.candidates.length };
    if (loss < best.loss || best.trees === 0) best = { growth, loss, trees, distance, scored, points };
    if (loss < gained.loss * (1 - PATIENCE.minGain)) gained = { trees, loss };
    if (trees - gained.trees >= PATIENCE.trees + PATIENCE.share * gained.trees) break;
    // A candidate is given up if twice its progress over the latter half of its trees would leave it well behind.
    const halfway = points.findLast((point) => 2 * point.trees <= trees)?.validation ?? Infinity;
    if (trees >= 60 && loss - 2 * Math.max(0, halfway - loss) > 1.1 * leadingLoss) break;
  }
  return { ...best, unfinished: best.trees >= maxTrees };
}
