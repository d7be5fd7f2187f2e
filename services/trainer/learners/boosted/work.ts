import { type TeamSum, teamSum } from '../trees/team.ts';
import type { BoosterSettings } from '../types.ts';
import { blend } from './blend.ts';
import { Booster } from './booster.ts';
import type { BoostedJob, BoostedReport, Choice } from './job.ts';
import { LOSS_NAMES } from './losses.ts';
import { meanLoss } from './mean-loss.ts';
import { affordableTrees } from './size.ts';
import { runTrial, type Trial } from './validation.ts';
import { type Workspace, workspaceOf } from './workspace.ts';

/** For data on which nothing can be validated. */
const UNVALIDATED = { trees: 100, learningRate: 0.05 };

/**
 * The final fit has more rows and takes smaller steps than a trial, so it can go somewhat further, and much further
 * than one that was cut short.
 */
const FURTHER = { finished: 1.15, unfinished: 1.7 };

const MIN_TREES = 100;
const MAX_RATE = 0.5;

/** How often the training loss of a fit without validation is measured. */
const HISTORY_POINTS = 100;

/** Covers a trial's distance in more and smaller steps, unless the user has fixed either. */
function finalSettings({ params, target }: BoostedJob, trial: Trial, weight: number): BoosterSettings {
  const further = trial.unfinished ? FURTHER.unfinished : FURTHER.finished;
  const distance = further * trial.distance;
  const least = further * trial.trees;
  const affordable = weight * affordableTrees(trial.growth, target.base.length);
  const wanted = Math.max(MIN_TREES, least, Math.min(affordable, least * (1 + 2 * weight)));
  const trees = params.trees ?? Math.round(params.learningRate ? least : wanted);
  const learningRate = params.learningRate ?? Number(Math.min(MAX_RATE, distance / trees).toPrecision(2));
  return { weight, trees, learningRate, ...trial.growth };
}

function* choose(job: BoostedJob, member: number, sum: TeamSum): Generator<BoostedReport, Choice> {
  const { params, folds, candidates } = job;
  if (folds.held.length === 0) {
    const { trees = UNVALIDATED.trees, learningRate = UNVALIDATED.learningRate } = params;
    return { boosters: [{ weight: 1, trees, learningRate, ...candidates[0] }] };
  }
  const workspaces = new Map<number, Workspace>();
  for (const [fold, held] of folds.held.entries()) {
    if (job.sharesRows || fold % job.exchange.members === member)
      workspaces.set(fold, workspaceOf(job, member, sum, fold, held));
  }
  const trials: Trial[] = [];
  for (const candidate of candidates.keys()) {
    trials.push(yield* runTrial(job, workspaces, sum, candidate, Math.min(...trials.map(({ loss }) => loss))));
  }
  const { weights, loss } = blend(job, trials, sum);
  const kept = trials
    .map((trial, index) => ({ trial, weight: weights[index] }))
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight || a.trial.loss - b.trial.loss);
  const { points, trees } = kept[0].trial;
  return {
    boosters: kept.map(({ trial, weight }) => finalSettings(job, trial, weight)),
    folds: folds.held.length,
    validationLoss: loss,
    history: { loss: LOSS_NAMES[job.target.loss], points, chosen: trees },
  };
}

/** Fits the chosen boosters to all rows: together where threads share rows, and otherwise one thread to each. */
function* fitChosen(job: BoostedJob, member: number, sum: TeamSum, choice: Choice): Generator<BoostedReport> {
  for (const [index, settings] of choice.boosters.entries()) {
    if (!job.sharesRows && index % job.exchange.members !== member) continue;
    const workspace = workspaceOf(job, member, sum, 10 + index);
    const booster = new Booster(job, workspace, settings, 20 + index);
    const { shard, measuredRows: rows } = workspace;
    for (let left = settings.trees - 1; left >= 0; left--) {
      booster.addTree(settings.learningRate);
      const grown = booster.latestTree();
      const measures = !choice.history && left % Math.ceil(settings.trees / HISTORY_POINTS) === 0;
      const trainLoss = measures
        ? meanLoss(job, [{ fold: 0, first: shard.first, rows, margins: booster.margins(rows) }], workspace.sum)
        : undefined;
      if (!job.sharesRows || member === 0) yield { kind: 'tree', booster: index, grown, trainLoss };
    }
  }
}

/** One thread's share of a fit. All threads see the same losses, so they reach the same choice. */
export function* boostedWork(job: BoostedJob, member: number): Generator<BoostedReport> {
  const sum = teamSum(job.exchange, member);
  const choice = yield* choose(job, member, sum);
  yield { kind: 'choice', choice };
  yield* fitChosen(job, member, sum, choice);
}
