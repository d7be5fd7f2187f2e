import type { Tree } from '../../../shared/model/trees/tree.ts';
import type { Remarks } from '../conversion.ts';
import type { Fields } from '../fields.ts';
import type { ConvertedFeatures } from './tree-stages.ts';
import { readXgboostTree } from './xgboost-trees.ts';

/** Whether predictions use the best rounds of early stopping, or all; or how many trees each margin uses. */
export type Rounds = 'best' | 'all' | { trees: number };

interface SavedForest {
  booster: Fields;
  model: Fields;
  attributes: Fields;
  trees: readonly Fields[];
  outputs: number;
}

/** After early stopping, the scikit-learn wrapper predicts with the best rounds only, and a Booster with all. */
function treesInUse(
  { attributes, model, trees, outputs }: SavedForest,
  stated: Rounds | undefined,
  { notes, warnings }: Remarks,
): number {
  const all = trees.length;
  if (typeof stated === 'object') return stated.trees * outputs;
  if (stated === 'all' || !attributes.has('best_iteration')) return all;
  const rounds = attributes.integer('best_iteration', 0) + 1;
  const forest = model.object('gbtree_model_param').number('num_parallel_tree', Number.NaN);
  let best = model.has('iteration_indptr') ? model.numbers('iteration_indptr')[rounds] : rounds * outputs * forest;
  if (Number.isNaN(best)) best = attributes.number('best_ntree_limit', rounds) * outputs;
  if (!(best < all)) return all;
  if (stated === 'best' || attributes.has('scikit_learn')) {
    notes.push(`Training stopped early, so only the best ${rounds} rounds are used, as in the scikit-learn wrapper.`);
    return best;
  }
  warnings.push(
    `Training stopped early, yet all rounds are used, as in Booster.predict. Import it with --rounds best for the best ${rounds} only, as in the scikit-learn wrapper, or with --rounds all.`,
  );
  return all;
}

/** The trees that predictions use, each with its dart weight. */
export function readForest(
  saved: SavedForest,
  features: ConvertedFeatures,
  rounds: Rounds | undefined,
  remarks: Remarks,
): Tree[] {
  const { booster, model, trees } = saved;
  const count = model.object('gbtree_model_param').integer('num_trees', 0);
  if (count !== trees.length) throw model.damaged(`it holds ${trees.length} trees instead of ${count}`);
  const groups = model.numbers('tree_info', count);
  const dropped = [booster, model].find((holder) => holder.has('weight_drop'));
  const weighted = booster.string('name') === 'dart' || dropped?.list('weight_drop').length;
  const weights = weighted ? (dropped ?? booster).numbers('weight_drop', count) : [];
  return trees
    .slice(0, treesInUse(saved, rounds, remarks))
    .map((tree, at) => readXgboostTree(tree, groups[at], Math.fround(weights[at] ?? 1), features));
}
