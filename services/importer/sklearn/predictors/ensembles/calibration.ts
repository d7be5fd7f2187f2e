import type { Scalar } from '../../../../../shared/model/frame/types.ts';
import { Unsupported } from '../../../problems.ts';
import type { Outputs } from '../../data.ts';
import type { Estimator } from '../../estimator.ts';
import type { Plan, Predictor } from '../../plan.ts';
import { isotonicCurve } from '../isotonic.ts';
import {
  byProbability,
  concatenate,
  divide,
  element,
  linear,
  link,
  respond,
  weightedSum,
  widthOf,
  withComplement,
} from '../scores.ts';
import { anyFloat32, checkRelease, epsilonOf, needed, positionsAmong } from './members.ts';

/** What 1.8 and 1.9 add to a probability before taking its logarithm. */
const LOG_OFFSET = 1e-12;

function clipped(plan: Plan, member: Outputs): string {
  const least = epsilonOf(member);
  return respond(plan, needed(member, 'probability'), 'identity', { least, most: 1 - least });
}

function temperature(calibrator: Estimator, member: Outputs, plan: Plan): string {
  const scale = calibrator.number('beta_');
  const { decision } = member;
  if (decision !== undefined) {
    return widthOf(plan, decision) === 1
      ? link(plan, decision, 'logistic', { scale: 2 * scale })
      : link(plan, decision, 'softmax', { scale });
  }
  let input = needed(member, 'probability');
  const width = widthOf(plan, input);
  if (calibrator.since(1, 10)) input = clipped(plan, member);
  else input = plan.add({ type: 'rescale', input, add: new Array(width).fill(LOG_OFFSET) }, width);
  return link(plan, respond(plan, input, 'log'), 'softmax', { scale });
}

/** One calibrator's probability for the class at `position`. From 1.10 on, a sigmoid takes a probability's logit. */
function calibrate(calibrator: Estimator, member: Outputs, position: number, plan: Plan): string {
  const isSigmoid = calibrator.type.name === '_SigmoidCalibration';
  if (!isSigmoid && calibrator.kind !== 'sklearn.IsotonicRegression') {
    throw new Unsupported(`it calibrates with ${calibrator.type.name}`);
  }
  let score: string;
  if (member.decision !== undefined)
    score = element(plan, member.decision, member.classes?.length === 2 ? 0 : position);
  else if (!isSigmoid || !calibrator.since(1, 10)) score = element(plan, needed(member, 'probability'), position);
  else score = element(plan, respond(plan, clipped(plan, member), 'logit'), position);
  if (!isSigmoid) return isotonicCurve(calibrator, score, plan);
  return link(plan, linear(plan, score, [[-calibrator.number('a_')]], [-calibrator.number('b_')]), 'sigmoid');
}

function calibratedFold(fold: Estimator, member: Outputs, classes: Scalar[], plan: Plan): string {
  const calibrators = fold.members(fold.has('calibrators') ? 'calibrators' : 'calibrators_');
  const own = needed(member, 'classes');
  if (own.length !== classes.length && (own.length <= 2 || fold.get('method') === 'temperature')) {
    throw new Unsupported('one of its folds lacks some of the classes');
  }
  if (fold.get('method') === 'temperature' && calibrators.length === 1)
    return temperature(calibrators[0], member, plan);
  if (calibrators.length !== (own.length === 2 ? 1 : own.length)) throw fold.damaged('some class has no calibrator');
  if (own.length === 2) return withComplement(plan, calibrate(calibrators[0], member, 1, plan));
  const column = concatenate(
    plan,
    calibrators.map((calibrator, at) => calibrate(calibrator, member, at, plan)),
  );
  const input = weightedSum(plan, [{ column, positions: positionsAmong(own, classes) }], classes.length);
  return plan.add({ type: 'proportions', input, fallback: 1 / classes.length }, classes.length);
}

export const calibratedClassifier: Predictor = (model, data, plan) => {
  checkRelease(model);
  const classes = model.labels();
  const folds = model.members('calibrated_classifiers_');
  if (folds.length === 0) throw model.damaged('there are no folds');
  const members = folds.map((fold) =>
    plan.predict(fold.member(fold.has('estimator') ? 'estimator' : 'base_estimator'), data),
  );
  // Of a member's two scores, 1.10 calibrates the probability, and earlier releases the margin.
  const scores = members.map((member) =>
    model.since(1, 10) && member.probability ? { ...member, decision: undefined } : member,
  );
  const terms = folds.map((fold, at) => ({ column: calibratedFold(fold, scores[at], classes, plan) }));
  const mean = divide(plan, weightedSum(plan, terms, classes.length), folds.length);
  return { ...byProbability(plan, classes, mean), float32: anyFloat32(members) };
};
