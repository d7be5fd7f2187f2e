import type { TeamSum } from '../trees/team.ts';
import type { BoostedJob } from './job.ts';
import { meanLoss } from './mean-loss.ts';
import type { Trial } from './validation.ts';

/** Weights are multiples of one over this. Finer ones would fit the noise of validation. */
const PICKS = 4;

/** Weights for averaging the trials' margins. Each pick is the trial that then gives the least held-back loss. */
export function blend(job: BoostedJob, trials: readonly Trial[], sum: TeamSum): { weights: number[]; loss: number } {
  const lossWith = (weights: number[]): number => {
    const scored = trials[0].scored.map((part, index) => {
      const margins = new Float64Array(part.margins.length);
      for (const [trial, weight] of weights.entries()) {
        const own = trials[trial].scored[index].margins;
        if (weight > 0) for (let at = 0; at < margins.length; at++) margins[at] += weight * own[at];
      }
      return { ...part, margins };
    });
    return meanLoss(job, scored, sum);
  };
  let counts = trials.map(() => 0);
  let loss = Infinity;
  const picks = job.params.trees ? 1 : PICKS;
  for (let picked = 1; picked <= picks; picked++) {
    const options = trials.map((_, trial) => counts.with(trial, counts[trial] + 1));
    const losses = options.map((option) => lossWith(option.map((count) => count / picked)));
    const best = losses.reduce((leader, value, at) => (value < losses[leader] ? at : leader), 0);
    [counts, loss] = [options[best], losses[best]];
  }
  return { weights: counts.map((count) => count / picks), loss };
}
