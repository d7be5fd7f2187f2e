import { seededRandom } from '../../../../shared/base/random.ts';
import { createFit } from './boosting-losses.ts';
import { gridFor } from './exact-sums.ts';
import { Grower } from './grower.ts';
import type { GbtJob, TreeReport } from './job.ts';
import { createSampler, type Selection, selectRows, setTargets } from './sampling.ts';
import { BLOCK_ROWS, shareOfRows, teamSum } from './team.ts';

/** Runs every round of boosting on this member's share of the rows. Only member 0 reports the trees. */
export function* gbtTrees(job: GbtJob, member: number): Generator<TreeReport> {
  const { params, plan, seed, weights, heldBack, exchange } = job;
  const blocks = Math.ceil(plan.table.rows / BLOCK_ROWS);
  const [first, end] = shareOfRows(plan.table.rows, member, exchange.members);
  const rows = end - first;
  const sum = teamSum(exchange, member);
  let treeWeight = 1;
  const grower = new Grower(plan, first, rows, {
    sum,
    onLeaf(node, value) {
      value[0] *= treeWeight;
      fit.advance(node.start, node.end, value[0]);
      fit.advance(node.restStart, node.restEnd, value[0]);
    },
  });
  const { shard } = grower;
  const fit = createFit(params.lossType, shard, job.labels.subarray(first, end));
  const sample = createSampler(seed, params.subsamplingRate, false);
  const draws = new Uint8Array(rows);

  function select(round: number): Selection {
    sample(draws, first, 2 * round);
    if (heldBack) for (let row = 0; row < rows; row++) draws[row] &= 1 - heldBack[first + row];
    const selection = selectRows(shard, draws, weights);
    for (let row = 0, at = selection.count; at < rows; row++) {
      shard.order[at] = row;
      at += Number(shard.pairs[2 * row] === 0);
    }
    return selection;
  }

  function gridOfTeam(bound: number): number {
    const bounds = new Float64Array(exchange.members);
    bounds[member] = bound;
    sum([bounds]);
    return gridFor(job.totalWeight * Math.max(...bounds));
  }

  function validationLoss(held: Uint8Array): number {
    const [losses, shares] = [new Float64Array(blocks), new Float64Array(blocks)];
    for (let row = first; row < end; row++) {
      const weight = held[row] * (weights ? weights[row] : 1);
      if (weight === 0) continue;
      losses[Math.floor(row / BLOCK_ROWS)] += weight * fit.loss(row - first);
      shares[Math.floor(row / BLOCK_ROWS)] += weight;
    }
    sum([losses, shares]);
    return losses.reduce((total, loss) => total + loss) / shares.reduce((total, share) => total + share);
  }

  let selection = select(0);
  const everyRound = params.subsamplingRate === 1 ? shard.order.slice() : undefined;
  let bestLoss = Infinity;
  for (let index = 0; index < params.maxIter; index++) {
    if (everyRound) shard.order.set(everyRound);
    else if (index > 0) selection = select(index);
    const total = selection.total.slice();
    if (index === 0) {
      const bound = fit.firstTargets.reduce((most, target) => Math.max(most, Math.abs(target)), 0);
      total[1] = setTargets(shard, fit.firstTargets, 1, gridOfTeam(bound));
    } else total[1] = fit.setGradients(gridOfTeam(fit.takeBound()));
    sum([total]);
    const grown = grower.grow({ count: selection.count, total }, seededRandom(seed, 2 * index + 1)() * 2 ** 32);
    treeWeight = params.stepSize;

    const loss = heldBack && validationLoss(heldBack);
    const rejected = loss !== undefined && !(bestLoss - loss >= params.validationTol * Math.max(loss, 0.01));
    if (member === 0) yield { index, ...grown, validationLoss: loss, rejected };
    if (rejected) return;
    bestLoss = loss ?? bestLoss;
  }
}
