import { seededRandom } from '../../../../shared/base/random.ts';
import { gridFor } from './exact-sums.ts';
import { Grower } from './grower.ts';
import type { ForestJob, TreeReport } from './job.ts';
import { createSampler, MAX_DRAWS, selectRows, setTargets } from './sampling.ts';

/** Grows whole trees, taking the next that no other thread has claimed until none is left. */
export function* forestTrees({ params, plan, seed, labels, weights, claimed }: ForestJob): Generator<TreeReport> {
  const { rows } = plan.table;
  const grower = new Grower(plan, 0, rows);
  const sample = createSampler(seed, params.subsamplingRate, params.bootstrap);
  const draws = new Uint8Array(rows);
  let magnitude = 0;
  for (let row = 0; row < rows; row++) magnitude += Math.abs(labels[row]) * (weights ? weights[row] : 1);
  const grid = gridFor(MAX_DRAWS * magnitude);

  for (let index = Atomics.add(claimed, 0, 1); index < params.numTrees; index = Atomics.add(claimed, 0, 1)) {
    sample(draws, 0, 2 * index);
    let selection = selectRows(grower.shard, draws, weights);
    // With very few rows a draw can come up empty, and a tree of nothing would have nothing to predict.
    if (selection.count === 0) selection = selectRows(grower.shard, draws.fill(1), weights);
    if (plan.layout.classes === 0) selection.total[1] = setTargets(grower.shard, labels, 1, grid);
    yield { index, ...grower.grow(selection, seededRandom(seed, 2 * index + 1)() * 2 ** 32) };
  }
}
