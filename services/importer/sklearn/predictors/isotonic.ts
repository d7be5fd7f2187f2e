import { Unsupported } from '../../problems.ts';
import type { Estimator } from '../estimator.ts';
import type { Plan, Predictor } from '../plan.ts';
import { element } from './scores.ts';

/** What an IsotonicRegression makes of a number. Where it would give NaN, the row fails. */
export function isotonicCurve(model: Estimator, input: string, plan: Plan): string {
  const keys = model.has('X_thresholds_') ? ['X_thresholds_', 'y_thresholds_'] : ['_necessary_X_', '_necessary_y_'];
  const [x, y] = keys.map((key) => model.numbers(key));
  if (![...x, ...y].every(Number.isFinite)) throw new Unsupported('its curve is not finite');
  const outside = model.string('out_of_bounds') === 'clip' || x.length === 1 ? 'clip' : 'error';
  return plan.add({ type: 'interpolate', input, x, y, outside });
}

export const isotonicRegression: Predictor = (model, data, plan) => ({
  prediction: isotonicCurve(model, element(plan, plan.vector(data, 1, 'error')), plan),
});
