import { setImmediate } from 'node:timers/promises';
import type { Progress } from '../../../../shared/base/progress.ts';
import type { FitFacts } from '../types.ts';
import { CORRECTIONS, type Correction, descentDirection } from './curvature.ts';
import { backtrackingSearch, type Trial, wolfeSearch } from './line-search.ts';
import { addScaled, dot, norm } from './vectors.ts';

/** Returns a smooth convex function's value at `x`, and writes its gradient into `gradient`, which arrives zeroed. */
export type Objective = (x: Float64Array, gradient: Float64Array) => number;

/** Per coordinate, the objective gains l1·|x| + l2·x²/2. */
export interface Penalty {
  l1?: Float64Array;
  l2: Float64Array;
}

export interface Solution {
  x: Float64Array;
  facts: FitFacts & { objective: number };
}

interface Point {
  x: Float64Array;
  value: number;
  /** Of the smooth part alone. */
  gradient: Float64Array;
  /** With L1: the shortest subgradient, which is zero where the penalty holds a coordinate at zero. */
  steepest: Float64Array;
}

/** The search has settled once the objective has stood still for this many steps. */
const SETTLING_STEPS = 20;

function evaluate(objective: Objective, { l1, l2 }: Penalty, x: Float64Array): Point {
  const gradient = new Float64Array(x.length);
  let value = objective(x, gradient);
  for (let at = 0; at < x.length; at++) {
    value += 0.5 * l2[at] * x[at] * x[at];
    gradient[at] += l2[at] * x[at];
  }
  if (!l1) return { x, value, gradient, steepest: gradient };
  const steepest = new Float64Array(x.length);
  for (let at = 0; at < x.length; at++) {
    const slope = gradient[at];
    value += l1[at] * Math.abs(x[at]);
    if (x[at] !== 0) steepest[at] = slope + Math.sign(x[at]) * l1[at];
    else if (Math.abs(slope) > l1[at]) steepest[at] = slope - Math.sign(slope) * l1[at];
  }
  return { x, value, gradient, steepest };
}

/** One line search from `from`. With L1, no coordinate may move uphill or cross zero (OWL-QN). */
function advance(
  objective: Objective,
  penalty: Penalty,
  from: Point,
  history: readonly Correction[],
  first: boolean,
): Point | undefined {
  const direction = descentDirection(from.steepest, history);
  if (penalty.l1) {
    for (let at = 0; at < direction.length; at++) if (!(direction[at] * from.steepest[at] < 0)) direction[at] = 0;
  }
  const origin = { step: 0, value: from.value, slope: dot(from.steepest, direction) };
  if (!(origin.slope < 0)) return undefined;

  function attempt(step: number): Point & Trial {
    const x = from.x.slice();
    addScaled(x, step, direction);
    if (penalty.l1) for (let at = 0; at < x.length; at++) if (x[at] * from.x[at] < 0) x[at] = 0;
    const point = evaluate(objective, penalty, x);
    return { ...point, step, slope: dot(point.steepest, direction) };
  }

  if (!penalty.l1) return wolfeSearch(attempt, origin, first ? 1 / norm(direction) : 1);
  return backtrackingSearch(attempt, origin, first ? 0.05 / norm(from.gradient) : 1, first ? 0.1 : 0.5);
}

function remember(history: Correction[], from: Point, to: Point): void {
  const step = to.x.slice();
  const change = to.gradient.slice();
  addScaled(step, -1, from.x);
  addScaled(change, -1, from.gradient);
  const curvature = dot(step, change);
  if (curvature > 0 && history.unshift({ step, change, curvature }) > CORRECTIONS) history.pop();
}

/** Minimises by L-BFGS, or by OWL-QN when the penalty has an L1 part. Yields to the event loop between steps. */
export async function minimize(
  objective: Objective,
  penalty: Penalty,
  start: Float64Array,
  { maxIter, tol }: { maxIter: number; tol: number },
  progress: Progress,
): Promise<Solution> {
  let point = evaluate(objective, penalty, start);
  const values = [point.value];
  let history: Correction[] = [];
  let iterations = 0;

  function settled(): boolean {
    if (norm(point.steepest) <= Math.max(tol * Math.abs(point.value), 1e-8)) return true;
    if (values.length <= SETTLING_STEPS) return false;
    return Math.max(...values.slice(-SETTLING_STEPS)) - point.value <= tol * Math.abs(values[0]);
  }

  let converged = settled();
  while (!converged && iterations < maxIter) {
    const next = advance(objective, penalty, point, history, iterations === 0);
    if (!next) {
      // Stale curvature can point the wrong way. When even plain descent finds nothing, rounding is all that is left.
      converged = history.length === 0;
      history = [];
      continue;
    }
    remember(history, point, next);
    point = next;
    values.push(point.value);
    converged = settled();
    progress('Fitting', ++iterations, maxIter);
    await setImmediate();
  }
  const solver = penalty.l1 ? 'owl-qn' : 'l-bfgs';
  return { x: point.x, facts: { solver, iterations, converged, objective: point.value } };
}
