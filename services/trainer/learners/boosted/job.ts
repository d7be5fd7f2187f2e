import type { BoostedTrees, Growth } from '../params.ts';
import type { GrownTree } from '../trees/grower.ts';
import type { BinnedTable } from '../trees/table.ts';
import type { Exchange } from '../trees/team.ts';
import type { FitFacts, LossHistory } from '../types.ts';
import type { CategoryStatistic } from './category-statistics.ts';
import type { Folds } from './folds.ts';
import type { Target } from './target.ts';

/** What every thread of a `boosted-trees` fit is sent. */
export interface BoostedJob {
  kind: 'boosted-trees';
  params: BoostedTrees;
  seed: number;
  table: BinnedTable;
  /** For each feature: 1 if the prediction may only rise with it, −1 if only fall, and otherwise 0. */
  directions: Int8Array;
  statistics: CategoryStatistic[];
  target: Target;
  folds: Folds;
  /** The ways of growing trees that validation chooses among. */
  candidates: Growth[];
  /** Whether threads divide the rows of each tree among them. If not, each grows whole trees for its own folds. */
  sharesRows: boolean;
  exchange: Exchange;
}

/** The runs of boosting that make up the model, and what led to them. */
export interface Choice extends Pick<FitFacts, 'folds' | 'validationLoss'> {
  boosters: NonNullable<FitFacts['boosters']>;
  history?: LossHistory;
}

export type BoostedReport =
  /** So many candidates have been validated. */
  | { kind: 'progress'; done: number; of: number }
  | { kind: 'choice'; choice: Choice }
  /** The next tree of one of the chosen boosters. */
  | { kind: 'tree'; booster: number; grown: GrownTree; trainLoss?: number };
